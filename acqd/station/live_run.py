"""A run in progress: a ring buffer per channel, and the tasks that read them at their own pace."""

import asyncio
import logging
from collections.abc import Mapping
from functools import partial

from acqd.dsp.ring_buffer import Block, Reader
from acqd.instrument import Gap, Points, Spectra, Started
from acqd.integration.results import Peak
from acqd.station.announcer import Alarm, Announcer
from acqd.station.detection import Detection
from acqd.station.feed import Kind
from acqd.station.lanes import Lane
from acqd.station.method_versions import MethodVersions
from acqd.station.run_detector import RunDetector
from acqd.station.run_plan import Plan
from acqd.station.run_record import RunRecord
from acqd.station.signal_view import thin
from acqd.station.waiting import until_tick_s, wait_at_most
from acqd.station.writer import Transaction
from acqd.store import channels as stored_channels

log = logging.getLogger(__name__)

# Half of the promised second; the other half is for the commit itself.
COMMIT_INTERVAL_S = 0.5
SIGNAL_INTERVAL_S = 0.5
# Blocks that come this close together share one trip to a thread, which costs more than they do.
# A peak waits for it too: half of the promised 100 ms is left for the commit and the broker.
DETECT_INTERVAL_S = 0.05


class LiveRun:
    """Acquisition calls `take`, `note` and `end`; `process` does the rest, and outlasts them."""

    def __init__(
        self,
        versions: MethodVersions,
        started: Started,
        monitors: Mapping[str, Block],
        announcer: Announcer,
    ) -> None:
        self._versions = versions
        self._instrument = instrument = versions.current
        self.record = record = RunRecord(instrument, started, monitors, announcer)
        self.opened = asyncio.Event()
        self.done = asyncio.Event()
        self._lanes = {channel.name: Lane(channel) for channel in instrument.source.channels}
        self._make_detector = partial(
            RunDetector,
            started=started,
            monitors=monitors,
            announcer=announcer,
            run_id=lambda: record.id,
        )
        self._channels = tuple(instrument.source.channels)  # a folder's change with each file
        self._plan = Plan(instrument.run_type)
        self._detections: Mapping[str, Detection] = {}
        self._announcer = announcer
        self._writer = announcer.writer
        self._tasks: list[asyncio.Task[None]] = []
        self._submitted = self._dropped = False
        self._can_wait = instrument.source.can_wait
        self._unrecorded = {name: lane.unrecorded for name, lane in self._lanes.items()}
        self._undetected = {name: lane.undetected for name, lane in self._lanes.items()}
        self._gaps: list[Gap] = []
        self._peaks: list[tuple[str, Peak]] = []
        self._complete = self._ended = self._detected = False
        self._record_now = asyncio.Event()
        self._detect_now = asyncio.Event()
        self._room = asyncio.Event()

    async def take(self, block: Points | Spectra) -> None:
        """Buffer a block. Only a source that can wait is ever held back."""
        lane = self._lanes[block.channel]
        for write in lane.writes(block):
            if self._can_wait:
                await self._make_room(lane)
            write()
            self._detect_now.set()
        if lane.unrecorded.is_pressed:
            self._record_now.set()

    def note(self, gap: Gap) -> None:
        self._gaps.append(gap)
        self._record_now.set()

    def end(self, complete: bool) -> None:
        self._complete, self._ended = complete, True
        if self._writer.problem and not (self._submitted or self._can_wait):
            self._wait_or_drop()
        self._detect_now.set()
        self._record_now.set()

    async def process(self, turn: asyncio.Event, show_signal: bool) -> None:
        """Record and detect until all is stored. `turn` is set once the run before is."""
        try:
            async with asyncio.TaskGroup() as tasks:
                if self._dropped:
                    return
                work = [self._record(turn), self._detect()]
                if show_signal:
                    work.append(self._show_signal())
                self._tasks = [tasks.create_task(each) for each in work]
        except* Exception as errors:
            log.exception("%s: a run could not be stored", self._announcer.instrument)
            self._announcer.fail(Alarm.STORAGE, f"a run is not stored: {errors.exceptions[0]!r}")
        finally:
            self._announcer.shared.waiting_runs.release(self)
            self._tasks.clear()  # a cancelled task's traceback would keep the buffers alive
            self.done.set()
            self._room.set()

    def _wait_or_drop(self) -> None:
        held_bytes = sum(lane.ring.held_bytes for lane in self._lanes.values())
        if self._announcer.shared.waiting_runs.admit(self, len(self._lanes), held_bytes):
            return
        self._dropped = True
        for task in self._tasks:
            task.cancel()
        message = "a run is lost: the database takes nothing, and the memory for waiting is full"
        log.error("%s: %s", self._announcer.instrument, message)
        self._announcer.fail(Alarm.STORAGE, message)

    async def _make_room(self, lane: Lane) -> None:
        while (lane.unrecorded.is_pressed or lane.undetected.is_pressed) and not self.done.is_set():
            self._room.clear()
            if lane.unrecorded.is_pressed:
                self._record_now.set()
            await self._room.wait()

    def _read(self, readers: Mapping[str, Reader]) -> dict[str, Block]:
        self._room.set()
        return {name: reader.read() for name, reader in readers.items()}

    async def _record(self, turn: asyncio.Event) -> None:
        await self._writer.working.wait()
        # Events keep their order across runs, unless that would keep points from the disk.
        await wait_at_most(turn, None if self._can_wait else COMMIT_INTERVAL_S)
        await self._writer.working.wait()  # until here the writer holds nothing of this run
        self._submitted = True
        await self.record.open()
        if self._instrument.channel_methods:
            await self._writer.submit(self._store_channel_methods)
        self.opened.set()
        now_s = asyncio.get_running_loop().time
        last, tick_s = False, now_s() + until_tick_s(COMMIT_INTERVAL_S)
        while not last:
            await wait_at_most(self._record_now, tick_s - now_s())
            self._record_now.clear()
            last = self._detected
            gaps, peaks, self._gaps, self._peaks = self._gaps, self._peaks, [], []
            due = self._unrecorded
            if self._ended or self._can_wait or gaps or now_s() >= tick_s:
                tick_s = now_s() + until_tick_s(COMMIT_INTERVAL_S)
            else:
                due = self._urgent({channel for channel, _ in peaks})
            self.record.note_noise(self._detections)
            await self.record.add(self._read(due), gaps, peaks)
        detections, plan = self._detections, self._plan
        await self.record.close(self._complete, detections, plan)
        if self._complete and self.record.id is not None and plan.method is None:
            ran = plan.applied_to(self._instrument)
            await self._versions.learn(self.record.id, ran, detections)

    def _urgent(self, with_peaks: set[str]) -> dict[str, Reader]:
        """The channels that cannot wait for the tick. A peak is never stored without its points."""
        return {
            name: reader
            for name, reader in self._unrecorded.items()
            if name in with_peaks or reader.is_pressed
        }

    def _store_channel_methods(self, writing: Transaction) -> None:
        """Ahead of the results, since a run that is cut short is integrated with them."""
        assert self.record.id is not None
        for channel in stored_channels.of_run(writing.connection, self.record.id):
            if method := self._instrument.channel_methods.get(channel.name):
                stored_channels.set_integration(
                    writing.connection, channel.id, noise=None, method_toml=method.to_toml()
                )

    async def _detect(self) -> None:
        self._plan = await self._versions.planner.plan(self._instrument, self.record.started)
        detector = self._make_detector(self._plan.applied_to(self._instrument), self._channels)
        self._detections = detector.detections
        if self._can_wait:
            await self.opened.wait()  # so that every trigger can name its run
        last = False
        while not last:
            await self._detect_now.wait()
            if not self._can_wait:
                await asyncio.sleep(until_tick_s(DETECT_INTERVAL_S))
            self._detect_now.clear()
            last = self._ended
            if peaks := await detector.advance(self._read(self._undetected), last):
                self._peaks += peaks
                self._record_now.set()
        self._detected = True
        self._record_now.set()

    async def _show_signal(self) -> None:
        readers = {name: lane.ring.reader() for name, lane in self._lanes.items()}
        while not self._ended or any(reader.behind for reader in readers.values()):
            await asyncio.sleep(until_tick_s(SIGNAL_INTERVAL_S))
            for channel, reader in readers.items():
                if reader.behind:
                    block = reader.read()
                    fields = {"channel": channel, **thin(block.time_s, block.signal)}
                    self._announcer.mention(Kind.SIGNAL, self.record.id, fields)
