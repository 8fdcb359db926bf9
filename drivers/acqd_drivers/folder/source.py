"""A folder as a source: each run that the station lacks, oldest first."""

import asyncio
import logging
from collections.abc import AsyncGenerator, Callable, Sequence
from contextlib import aclosing
from dataclasses import replace
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import TypeVar

from acqd.instrument import Channel, Event, LinkError, Phase, RunRequest, Started
from acqd.playback import Playback
from acqd.scans import TIC
from acqd.trace import Recording
from acqd_drivers.device_thread import DeviceThread
from acqd_drivers.folder.catalogue import Catalogue, Run, label_of
from acqd_drivers.folder.settings import FolderSettings
from acqd_drivers.ion_trap import UNIT

log = logging.getLogger(__name__)

Result = TypeVar("Result")

ANSWER_LIMIT_S = 100.0  # enough for a large file on a slow share
NOMINAL_RATE_HZ = 1.0  # until the first file gives its own


class WatchedFolder:
    """A `Source`. The database says what has been taken in, so there is no state to lose."""

    can_wait = True
    exhausted = False
    labelled_by = "each file's name"

    def __init__(self, folder: Path, settings: FolderSettings) -> None:
        self.channels: Sequence[Channel] = (Channel(TIC, UNIT, NOMINAL_RATE_HZ, scans=True),)
        self._folder = folder
        self._settings = settings
        self._catalogue = Catalogue(folder, settings)
        self._thread: DeviceThread | None = None
        # It spares the database, and covers a run that is still on its way there.
        self._taken: set[str] = set()

    async def open(self) -> None:
        await self.close()
        self._thread = DeviceThread(str(self._folder), "check the network share")
        await self._call(self._catalogue.check)

    async def close(self) -> None:
        thread, self._thread = self._thread, None
        if thread:
            await thread.finish(lambda: None)

    async def run(self, request: RunRequest) -> AsyncGenerator[Event, None]:
        yield Phase.READY
        # Polled, because a network share sends no word of changes.
        while (found := await self._oldest_new(request)) is None:  # noqa: ASYNC110
            await asyncio.sleep(self._settings.poll_s)
        run, recording = found
        log.info("taking in %s", run.path)
        label = label_of(run.path)
        if recording.started is None:
            log.warning("%s has no start time; it is estimated from the file's date", run.path)
        playback = Playback(recording, speed=None)
        self.channels = playback.channels
        started = run.started + timedelta(seconds=self._settings.clock_correction_s)
        async with aclosing(playback.run(request)) as events:
            async for event in events:
                if event is Phase.ENDED:
                    self._taken.add(run.identity)
                if isinstance(event, Started):
                    yield replace(event, time=started, type=label.type, port=label.port)
                elif event is not Phase.READY:
                    yield event

    async def _oldest_new(self, request: RunRequest) -> tuple[Run, Recording] | None:
        catalogue, latest = self._catalogue, None
        for path in await self._call(catalogue.look):
            latest = await self._call(partial(catalogue.examine, path))
        self._raise_complaints()
        for run in await self._call(catalogue.runs):
            if run.identity in self._taken:
                continue
            if await request.is_stored(run.identity):
                self._taken.add(run.identity)
                continue
            if latest is None or latest[0] != run:
                latest = await self._call(partial(catalogue.examine, run.path))
            if latest is not None and latest[0] == run:
                return latest
        return None

    def _raise_complaints(self) -> None:
        """The station raises an alarm and opens the link again, which then goes on."""
        complaints, self._catalogue.complaints = self._catalogue.complaints, []
        if complaints:
            more = f" (and {len(complaints) - 1} more in the log)" if complaints[1:] else ""
            raise LinkError(f"not taken in: {complaints[0]}{more}")

    async def _call(self, action: Callable[[], Result]) -> Result:
        if self._thread is None:
            raise LinkError(f"{self._folder}: the link is not open")
        return await self._thread.call(action, ANSWER_LIMIT_S)
