"""A stored run read back whole, to replay it or integrate it again."""

from collections.abc import Mapping
from dataclasses import dataclass

from sqlalchemy import Connection

from acqd.store import channels, methods, points, runs
from acqd.trace import Recording, Trace


@dataclass(frozen=True, eq=False)
class StoredRun:
    """The mappings go by channel name, and have every channel. A trace may be empty."""

    run: runs.Run
    recording: Recording
    channels: Mapping[str, channels.StoredChannel]
    monitors: Mapping[str, Trace]
    gaps: Mapping[str, list[points.StoredGap]]
    method_toml: str | None  # the user's; each channel has the completed one


def load(connection: Connection, run_id: int) -> StoredRun:
    run = runs.get(connection, run_id)
    stored = channels.of_run(connection, run_id)

    def trace(channel: channels.StoredChannel, kind: points.Kind) -> Trace:
        return Trace(*points.load(connection, channel.id, kind), channel.name, channel.unit)

    traces = tuple(trace(channel, points.Kind.SIGNAL) for channel in stored)
    return StoredRun(
        run=run,
        recording=Recording(traces, run.started, run.sample),
        channels={channel.name: channel for channel in stored},
        monitors={channel.name: trace(channel, points.Kind.MONITOR) for channel in stored},
        gaps={channel.name: points.load_gaps(connection, channel.id) for channel in stored},
        method_toml=None if run.method_id is None else methods.get(connection, run.method_id),
    )
