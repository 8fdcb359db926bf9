"""Taking the type and port from a run whose valves have failed it after the injection."""

import asyncio
import logging
from functools import partial

from acqd.station.announcer import Announcer
from acqd.station.live_run import LiveRun
from acqd.station.method_versions import MethodVersions
from acqd.station.waiting import wait_at_most
from acqd.station.writer import Transaction
from acqd.store import runs

log = logging.getLogger(__name__)

LOOK_S = 0.5  # a run that waits for the database may be dropped, and then never opens


class Disowner:
    """Of one run. Its `live` is set before any valve can report."""

    live: LiveRun

    def __init__(
        self, versions: MethodVersions, announcer: Announcer, tasks: asyncio.TaskGroup
    ) -> None:
        self.disowned = False
        self._versions, self._announcer, self._tasks = versions, announcer, tasks

    def disown(self, reason: str) -> None:
        if not self.disowned:
            self.disowned = True
            self._tasks.create_task(self._store(reason))

    async def _store(self, reason: str) -> None:
        live, name = self.live, self._announcer.instrument
        while not (live.opened.is_set() or live.done.is_set()):
            await wait_at_most(live.opened, LOOK_S)
        if (run_id := live.record.id) is None:
            return
        self._versions.disowned_id = run_id
        log.warning("%s: %s; run %d has no type or port", name, reason, run_id)
        try:
            await self._announcer.writer.submit(partial(_unlabel, run_id))
        except Exception:  # the other runs must still be stored
            log.exception("%s: run %d could not be relabelled; do not use it", name, run_id)


def _unlabel(run_id: int, writing: Transaction) -> None:
    runs.unlabel(writing.connection, run_id)
