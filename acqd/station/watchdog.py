"""systemd's watchdog, fed only while the pipeline makes progress."""

import asyncio
import logging
from collections.abc import Sequence

from acqd.station.acquisition import Acquisition
from acqd.station.announcer import Announcer
from acqd.station.notify import Notifier
from acqd.station.writer import THREAD

log = logging.getLogger(__name__)


async def keep_fed(
    notifier: Notifier, announcer: Announcer, acquisitions: Sequence[Acquisition]
) -> None:
    """It runs on the event loop, so a loop that hangs starves the watchdog too."""
    reported: list[str] = []
    while interval_s := notifier.feed_interval_s:
        stalled = _stalled(announcer, acquisitions)
        if not stalled:
            notifier.feed()
        elif stalled != reported:
            log.error("no progress in %s; systemd will restart the daemon", ", ".join(stalled))
        reported = stalled
        await asyncio.sleep(interval_s)


def _stalled(announcer: Announcer, acquisitions: Sequence[Acquisition]) -> list[str]:
    stalled = announcer.shared.progress.stalled()
    if announcer.writer.problem and THREAD not in stalled:
        return []  # a restart would not mend the database, and would lose what waits for it
    return stalled + [each.instrument.name for each in acquisitions if not each.progressing()]
