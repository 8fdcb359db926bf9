"""One instrument's life: open it, take run after run, and open it again when it fails."""

import asyncio
import logging
import time
from collections.abc import Callable
from contextlib import aclosing
from dataclasses import replace
from typing import Any

from acqd.dsp.ring_buffer import RingBuffer
from acqd.errors import AcqdError
from acqd.instrument import Event, Gap, LinkError, Phase, Points, RunRequest, Spectra, Started
from acqd.station.announcer import Alarm, Announcer
from acqd.station.config import Instrument
from acqd.station.live_run import LiveRun
from acqd.station.method_versions import MethodVersions
from acqd.station.sequence.disowning import Disowner
from acqd.station.sequence.reloading import adopt
from acqd.station.sequence.sequencer import Sequencer
from acqd.station.sequence.summary import summarise
from acqd.station.silence import Silence
from acqd.store.runs import is_stored

log = logging.getLogger(__name__)

# The wait doubles from the first to the longest: a blip costs little, a dead link no load.
FIRST_RETRY_S = 0.5
LONGEST_RETRY_S = 30.0
CLOSE_LIMIT_S = 2.0  # a device that hangs must not hold up the stop
MONITOR_POINTS = 4096  # the latest are kept; a Varian GC's window has at most 128
LOOK_S = 0.5  # between two looks for what has failed to happen
STEADY_S = 30.0  # a link that has held this long is back, even if no run has ended yet
WEDGED = 2.0  # times the silence that should have had the source opened again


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
        self._sequencer = Sequencer(instrument, announcer, self._run_id)
        self._silence = Silence()
        self._stopping = False
        self._label = self._sequencer.rota.next
        self._disowner: Disowner | None = None  # of the latest run
        self._elapsed_s = 0.0
        self._length_s = instrument.run_length_s
        self._opened_s = 0.0
        self._scope: asyncio.Timeout | None = None  # expiring it closes the source

    def pause(self) -> None:
        """Start no further run. The present one goes on to its end."""
        self._sequencer.pause(True)
        self._on_change()

    def resume(self) -> None:
        """Undo `pause`, and `stop_after_run`; if that has taken effect, call `acquire` again."""
        self._stopping = False
        self._sequencer.pause(False)
        self._on_change()

    def stop_after_run(self) -> None:
        """Let `acquire` return when the present run ends, or now if there is none."""
        self._stopping = True
        if self.live is None:
            self._interrupt()
        self._on_change()

    def reload(self, instrument: Instrument) -> None:
        """Use its method and sequence from the next run. InputError leaves all as it was."""
        adopted, sequencer = adopt(self.instrument, instrument), self._sequencer
        if adopted.method != self.instrument.method:
            # A run in progress keeps the old object, and so cannot update the new method.
            self.versions = MethodVersions(adopted, self.announcer.writer)
        self.instrument, planned = adopted, sequencer.rota.next
        sequencer.change(adopted.sequence)
        if sequencer.rota.next != planned and not (self.live or sequencer.self_starting):
            self._interrupt()  # the new port gets a whole stabilisation to sweep the line
        self._on_change()

    def status(self) -> dict[str, Any]:
        run = None
        if self.live is not None:
            run = {"id": self._run_id(), **self._label._asdict()}
            if self._disowner and self._disowner.disowned:
                run |= {"type": None, "port": None}
            run |= {"elapsed_s": round(self._elapsed_s, 1), "length_s": self._length_s}
        return {
            "phase": self.phase,
            "stopping": self._stopping,
            "run": run,
            **summarise(self._sequencer),
            "alarms": dict(self.announcer.alarms),
        }

    def progressing(self) -> bool:
        """False only if the source is silent when it should not be, and cannot be reopened."""
        return self._silence.overdue < WEDGED

    async def acquire(self, runs: asyncio.TaskGroup) -> None:
        """Go on until the source is exhausted. Cancelling it leaves `runs` to store the rest."""
        async with asyncio.TaskGroup() as tasks:
            helpers = [tasks.create_task(v.work()) for v in self._sequencer.valves.values()]
            helpers.append(tasks.create_task(self._supervise()))
            try:
                await self._keep_open(runs)
            finally:
                self._silence.rest()
            for valve in self._sequencer.valves.values():
                await valve.settle()
            self._sequencer.release()
            for helper in helpers:
                helper.cancel()

    async def _keep_open(self, runs: asyncio.TaskGroup) -> None:
        source, wait_s = self.instrument.source, 0.0
        while not self._stopping:
            try:
                await self._take_runs(runs, wait_s)
                wait_s = 0.0
                if source.exhausted:
                    return
            except Exception as error:
                self._report(error)
                # A file or a simulation would only fail again at the same place.
                if source.exhausted or (source.can_wait and not isinstance(error, LinkError)):
                    return
                wait_s, self._retry_s = self._retry_s, min(2 * self._retry_s, LONGEST_RETRY_S)
            finally:
                self._enter(None)
                await self._close()

    async def _take_runs(self, runs: asyncio.TaskGroup, wait_s: float) -> None:
        source = self.instrument.source
        try:
            async with asyncio.timeout(None) as scope:
                self._scope = scope
                await asyncio.sleep(wait_s)
                self._sequencer.prepare()
                self._silence.expect(None, source.channels)
                await source.open()
                self._opened_s = time.monotonic()
                while not (source.exhausted or self._stopping):
                    await self._cycle(runs)
        except TimeoutError:
            if not scope.expired():
                raise
            if self._silence.overdue >= 1:
                silence = f"nothing came for {self._silence.limit_s:.0f} s"
                raise LinkError(f"{silence}; check the instrument and its cable") from None
        finally:
            self._scope = None

    def _interrupt(self) -> None:
        if self._scope is not None and not self._scope.expired():
            self._scope.reschedule(0)

    async def _supervise(self) -> None:
        while True:
            await asyncio.sleep(LOOK_S)
            self._sequencer.check_start()
            if self.instrument.source.can_wait:  # its silence is the station holding it back
                self._silence.note()
            if self._silence.overdue >= 1:
                self._interrupt()
            elif self.phase is not None and time.monotonic() - self._opened_s > STEADY_S:
                self.announcer.clear(Alarm.LINK)

    async def _cycle(self, runs: asyncio.TaskGroup) -> None:
        planned = self._sequencer.rota.next
        request = RunRequest(planned.type, planned.port, self._permission, self._is_stored)
        self._monitors = self._fresh_monitors()
        self._silence.rest()
        try:
            async with aclosing(self.instrument.source.run(request)) as events:
                async for event in events:
                    await self._handle(event, runs)
                    if self.instrument.source.can_wait:  # it may never give way by itself
                        await asyncio.sleep(0)
            self._end_run(complete=True)
        finally:
            self._end_run(complete=False)
            self._sequencer.end(complete=False)
        self._retry_s = FIRST_RETRY_S

    async def _permission(self) -> None:
        can_wait = self.instrument.source.can_wait
        self._silence.rest()
        if can_wait:
            await self._stored.wait()
        await self._sequencer.permission(hurry=not can_wait)

    async def _is_stored(self, identity: str) -> bool:
        if self.live is None:
            await self._stored.wait()  # the latest run may be the one in question
        stored = await self.announcer.writer.submit(lambda w: is_stored(w.connection, identity))
        self._silence.note()
        return stored

    async def _handle(self, event: Event, runs: asyncio.TaskGroup) -> None:
        self._silence.note()
        match event:
            case Points() | Spectra() if self.live:
                await self.live.take(event)
                if len(event.time_s):
                    self._elapsed_s = max(self._elapsed_s, float(event.time_s[-1]))
                    self._sequencer.reach(self._elapsed_s)
            case Points() | Spectra() if self.phase is Phase.MONITORING:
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
        self._silence.expect(phase, self.instrument.source.channels)
        self._on_change()

    def _start_run(self, started: Started, runs: asyncio.TaskGroup) -> None:
        self._end_run(complete=False)
        if self._scope is not None and not self._scope.expired():
            self._scope.reschedule(None)  # the run came just ahead of an interruption
        self._disowner = disowner = Disowner(self.versions, self.announcer, runs)
        label = self._sequencer.begin(disowner.disown)
        if started.type is not None or started.port is not None:
            label = label._replace(type=started.type, port=started.port)
        self._label = label
        self._elapsed_s = 0.0
        self.versions.current = replace(
            self.versions.current, run_type=label.type, port=label.port, flush=label.flush
        )
        monitors = {name: ring.reader().read() for name, ring in self._monitors.items()}
        self.live = disowner.live = LiveRun(self.versions, started, monitors, self.announcer)
        runs.create_task(self.live.process(self._stored, self._show_signal))
        self._stored = self.live.done
        self._on_change()

    def _end_run(self, complete: bool) -> None:
        if self.live is not None:
            self.live.end(complete)
            self.live = None
            self._sequencer.end(complete)
            self._sequencer.prepare()
            if complete:
                self._length_s = self.instrument.run_length_s or round(self._elapsed_s, 1)
                self.announcer.clear(Alarm.INSTRUMENT)
                self.announcer.clear(Alarm.LINK)

    def _run_id(self) -> int | None:
        return None if self.live is None else self.live.record.id

    def _fresh_monitors(self) -> dict[str, RingBuffer]:
        return {each.name: RingBuffer(MONITOR_POINTS) for each in self.instrument.source.channels}

    def _report(self, error: Exception) -> None:
        expected = isinstance(error, AcqdError)
        if not expected and Alarm.INSTRUMENT not in self.announcer.alarms:
            log.error("%s: the driver failed", self.instrument.name, exc_info=error)
        alarm = Alarm.LINK if isinstance(error, LinkError) else Alarm.INSTRUMENT
        self.announcer.fail(alarm, str(error) if expected else repr(error))

    async def _close(self) -> None:
        try:
            async with asyncio.timeout(CLOSE_LIMIT_S):
                await self.instrument.source.close()
        except Exception as error:
            log.warning("%s: did not close cleanly: %r", self.instrument.name, error)
