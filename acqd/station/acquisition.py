"""One instrument's life: open it, take run after run, and open it again when it fails."""

import asyncio
import logging
from collections.abc import Callable
from contextlib import aclosing

from acqd.dsp.ring_buffer import RingBuffer
from acqd.errors import AcqdError
from acqd.instrument import Event, Gap, LinkError, Phase, Points, RunRequest, Started
from acqd.station.announcer import Alarm, Announcer
from acqd.station.config import Instrument
from acqd.station.live_run import LiveRun
from acqd.station.method_versions import MethodVersions

log = logging.getLogger(__name__)

# The wait doubles from the first to the longest: a blip costs little, a dead link no load.
FIRST_RETRY_S = 0.5
LONGEST_RETRY_S = 30.0
CLOSE_LIMIT_S = 2.0  # a device that hangs must not hold up the stop
MONITOR_POINTS = 4096  # the latest are kept; a Varian GC's window has at most 128


class Acquisition:
    def __init__(
        self,
        instrument: Instrument,
        announcer: Announcer,
        on_change: Callable[[], None],
        show_signal: bool = False,
    ) -> None:
        self.instrument = instrument
        self.announcer = announcer
        self.versions = MethodVersions(instrument, announcer.writer)
        self.phase: Phase | None = None  # None while the instrument is closed
        self.live: LiveRun | None = None
        self._on_change = on_change
        self._show_signal = show_signal
        self._retry_s = FIRST_RETRY_S
        self._monitors = self._fresh_monitors()
        self._stored = asyncio.Event()  # of the latest run
        self._stored.set()

    async def acquire(self, runs: asyncio.TaskGroup) -> None:
        """Go on until the source is exhausted. Cancelling it leaves `runs` to store the rest."""
        source = self.instrument.source
        while True:
            try:
                await source.open()
                while not source.exhausted:
                    await self._cycle(runs)
                return
            except Exception as error:
                self._report(error)
                # A file or a simulation would only fail again at the same place.
                if source.exhausted or (source.can_wait and not isinstance(error, LinkError)):
                    return
            finally:
                self._enter(None)
                await self._close()
            await asyncio.sleep(self._retry_s)
            self._retry_s = min(2 * self._retry_s, LONGEST_RETRY_S)

    async def _cycle(self, runs: asyncio.TaskGroup) -> None:
        request = RunRequest(self.instrument.run_type, self.instrument.port, self._permission)
        self._monitors = self._fresh_monitors()
        try:
            async with aclosing(self.instrument.source.run(request)) as events:
                async for event in events:
                    await self._handle(event, runs)
                    if self.instrument.source.can_wait:  # it may never give way by itself
                        await asyncio.sleep(0)
            self._end_run(complete=True)
        finally:
            self._end_run(complete=False)
        self._retry_s = FIRST_RETRY_S

    async def _permission(self) -> None:
        if self.instrument.source.can_wait:
            await self._stored.wait()

    async def _handle(self, event: Event, runs: asyncio.TaskGroup) -> None:
        match event:
            case Points() if self.live:
                await self.live.take(event)
            case Points() if self.phase is Phase.MONITORING:
                self._monitors[event.channel].write(event.time_s, event.signal)
            case Gap() if self.live:
                self.live.note(event)
            case Gap():
                log.warning("%s: points lost between runs: %s", self.instrument.name, event.reason)
            case Started():
                self._start_run(event, runs)
            case Phase():
                self._enter(event)

    def _enter(self, phase: Phase | None) -> None:
        if phase is Phase.MONITORING:
            self._monitors = self._fresh_monitors()
        elif phase is Phase.ENDED:
            self._end_run(complete=True)
        self.phase = phase
        self._on_change()

    def _start_run(self, started: Started, runs: asyncio.TaskGroup) -> None:
        self._end_run(complete=False)
        monitors = {name: ring.reader().read() for name, ring in self._monitors.items()}
        self.live = LiveRun(self.versions, started, monitors, self.announcer)
        runs.create_task(self.live.process(self._stored, self._show_signal))
        self._stored = self.live.done

    def _end_run(self, complete: bool) -> None:
        if self.live is not None:
            self.live.end(complete)
            self.live = None
            if complete:
                self.announcer.clear(Alarm.INSTRUMENT)

    def _fresh_monitors(self) -> dict[str, RingBuffer]:
        return {each.name: RingBuffer(MONITOR_POINTS) for each in self.instrument.source.channels}

    def _report(self, error: Exception) -> None:
        expected = isinstance(error, AcqdError)
        if not expected and Alarm.INSTRUMENT not in self.announcer.alarms:
            log.error("%s: the driver failed", self.instrument.name, exc_info=error)
        self.announcer.fail(Alarm.INSTRUMENT, str(error) if expected else repr(error))

    async def _close(self) -> None:
        try:
            async with asyncio.timeout(CLOSE_LIMIT_S):
                await self.instrument.source.close()
        except Exception as error:
            log.warning("%s: did not close cleanly: %r", self.instrument.name, error)
