"""The sequence's part of an instrument's status."""

from datetime import UTC, datetime
from typing import Any

from acqd.station.sequence.sequencer import Sequencer
from acqd.store.columns import utc_text

RUNS_AHEAD = 4  # as many as fit on a line


def summarise(sequencer: Sequencer) -> dict[str, Any]:
    due_s = sequencer.slots.due_s
    ahead = sequencer.rota.upcoming(RUNS_AHEAD) if sequencer.settings.runs else []
    return {
        "paused": sequencer.paused,
        "next": [label._asdict() for label in ahead],
        "next_start": None if due_s is None else utc_text(datetime.fromtimestamp(due_s, UTC)),
    }
