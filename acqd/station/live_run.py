"""A run in progress: a ring buffer per channel, and the tasks that read them at their own pace."""

import asyncio
import logging
from collections.abc import Mapping
from functools import partial

from acqd.dsp.ring_buffer import Block, Reader, RingBuffer
from acqd.instrument import Gap, Points, Started
from acqd.integration.results import Peak, Trigger
from acqd.station.announcer import Alarm, Announcer
from acqd.station.detection import Detection
from acqd.station.feed import Kind
from acqd.station.method_versions import MethodVersions
from acqd.station.run_record import RunRecord
from acqd.station.signal_view import thin
from acqd.station.waiting import until_tick_s, wait_at_most
from acqd.station.writer import Transaction
from acqd.store import channels as stored_channels

log = logging.getLogger(__name__)

# How long the disk or the detector may stall before points are lost: 1 MB a channel at 100 Hz.
BUFFER_S = 600
MIN_BUFFER_POINTS = 2**16  # a slow channel may still come in bursts, or faster than real time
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
        channels = instrument.source.channels
        self.record = RunRecord(instrument, started, monitors, announcer)
        self.opened = asyncio.Event()
        self.done = asyncio.Event()
        self.rings = {
            channel.name: RingBuffer(max(MIN_BUFFER_POINTS, round(channel.rate_hz * BUFFER_S)))
            for channel in channels
        }
        self._detections = {
            c.name: Detection(
                c, instrument.method_for(c.name), monitors[c.name], instrument.run_type
            )
            for c in channels
        }
        self._announcer = announcer
        self._writer = announcer.writer
        self._tasks: list[asyncio.Task[None]] = []
        self._submitted = self._dropped = False
        self._can_wait = instrument.source.can_wait
        self._unrecorded = self.readers()
        self._undetected = self.readers()
        self._gaps: list[Gap] = []
        self._peaks: list[tuple[str, Peak]] = []
        self._complete = self._ended = self._detected = False
        self._record_now = asyncio.Event()
        self._detect_now = asyncio.Event()
        self._room = asyncio.Event()

    def readers(self) -> dict[str, Reader]:
        return {name: ring.reader() for name, ring in self.rings.items()}

    async def take(self, points: Points) -> None:
        """Buffer a block. Only a source that can wait is ever held back."""
        ring = self.rings[points.channel]
        for first in range(0, len(points.time_s), ring.capacity):
            piece = slice(first, first + ring.capacity)
            if self._can_wait:
                await self._make_room(points.channel, len(points.time_s[piece]))
            ring.write(points.time_s[piece], points.signal[piece])
            self._detect_now.set()
        if self._is_filling(points.channel):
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
                    work.append(self._show_signal(self.readers()))
                self._tasks = [tasks.create_task(each) for each in work]
        except* Exception as errors:
            log.exception("%s: a run could not be stored", self._announcer.instrument)
            self._announcer.fail(Alarm.STORAGE, f"a run is not stored: {errors.exceptions[0]!r}")
        finally:
            self._writer.waiting_runs.release(self)
            self._tasks.clear()  # a cancelled task's traceback would keep the buffers alive
            self.done.set()
            self._room.set()

    def _wait_or_drop(self) -> None:
        points = sum(min(ring.written, ring.capacity) for ring in self.rings.values())
        if self._writer.waiting_runs.admit(self, len(self.rings), points):
            return
        self._dropped = True
        for task in self._tasks:
            task.cancel()
        message = "a run is lost: the database takes nothing, and the memory for waiting is full"
        log.error("%s: %s", self._announcer.instrument, message)
        self._announcer.fail(Alarm.STORAGE, message)

    async def _make_room(self, channel: str, count: int) -> None:
        readers = (self._unrecorded[channel], self._undetected[channel])
        limit = self.rings[channel].capacity - count
        while max(reader.behind for reader in readers) > limit and not self.done.is_set():
            self._room.clear()
            if self._unrecorded[channel].behind > limit:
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
            await self.record.add(self._read(due), gaps, peaks)
        await self.record.close(self._complete, self._detections)
        if self._complete and self.record.id is not None:
            await self._versions.learn(self.record.id, self._instrument, self._detections)

    def _urgent(self, with_peaks: set[str]) -> dict[str, Reader]:
        """The channels that cannot wait for the tick. A peak is never stored without its points."""
        return {
            name: reader
            for name, reader in self._unrecorded.items()
            if name in with_peaks or self._is_filling(name)
        }

    def _is_filling(self, channel: str) -> bool:
        return self._unrecorded[channel].behind > self.rings[channel].capacity // 2

    def _store_channel_methods(self, writing: Transaction) -> None:
        """Ahead of the results, since a run that is cut short is integrated with them."""
        assert self.record.id is not None
        for channel in stored_channels.of_run(writing.connection, self.record.id):
            if method := self._instrument.channel_methods.get(channel.name):
                stored_channels.set_integration(
                    writing.connection, channel.id, noise=None, method_toml=method.to_toml()
                )

    async def _detect(self) -> None:
        if self._can_wait:
            await self.opened.wait()  # so that every trigger can name its run
        failed: set[str] = set()
        last = False
        while not last:
            await self._detect_now.wait()
            if not self._can_wait:
                await asyncio.sleep(until_tick_s(DETECT_INTERVAL_S))
            self._detect_now.clear()
            last = self._ended
            job = partial(self._advance, self._read(self._undetected), last)
            # At full speed the blocks are large, and would hold up instruments with a real clock.
            travel = asyncio.to_thread if self._can_wait else self._writer.trips.take
            with self._writer.progress.expected(f"the detector of {self._instrument.name}"):
                found = await travel(job)
            for channel, event in found:
                self._pass_on(channel, event)
            for channel, detection in self._detections.items():
                if detection.failure and channel not in failed:
                    failed.add(channel)
                    message = f"no more peaks from {channel} in this run: {detection.failure}"
                    self._announcer.fail(Alarm.DETECTOR, message, self.record.id)
        self._detected = True
        self._record_now.set()

    def _advance(self, blocks: Mapping[str, Block], last: bool) -> list[tuple[str, Trigger | Peak]]:
        return [
            (channel, event)
            for channel, block in blocks.items()
            for event in self._detections[channel].advance(block, last)
        ]

    def _pass_on(self, channel: str, event: Trigger | Peak) -> None:
        if isinstance(event, Peak):
            self._peaks.append((channel, event))
            self._record_now.set()
        else:
            fields = {"channel": channel, "time_s": event.time_s}
            self._announcer.mention(Kind.TRIGGER, self.record.id, fields)

    async def _show_signal(self, readers: Mapping[str, Reader]) -> None:
        while not self._ended or any(reader.behind for reader in readers.values()):
            await asyncio.sleep(until_tick_s(SIGNAL_INTERVAL_S))
            for channel, reader in readers.items():
                if reader.behind:
                    block = reader.read()
                    fields = {"channel": channel, **thin(block.time_s, block.signal)}
                    self._announcer.mention(Kind.SIGNAL, self.record.id, fields)
