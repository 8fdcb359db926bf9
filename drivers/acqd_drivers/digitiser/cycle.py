"""A GC seen through a digitiser, as a `Source`.

The GC starts when it likes. So the device is read in every phase, and a start cuts short
whatever comes before it: stabilising, the noise monitor, the wait for permission, or a run.
"""

import asyncio
import logging
import time
from collections import deque
from collections.abc import AsyncGenerator, Callable, Iterator, Sequence
from contextlib import aclosing
from datetime import UTC, datetime, timedelta

import numpy as np

from acqd.instrument import Event, Gap, LinkError, Phase, RunRequest, Started
from acqd.trace import Array
from acqd_drivers.chromatograph import Chromatograph
from acqd_drivers.digitiser.baseline import latest_unbroken, quiet_window
from acqd_drivers.digitiser.scaling import RunPoints, Scaling
from acqd_drivers.digitiser.settings import DigitiserSettings, OutputSettings
from acqd_drivers.digitiser.stream import Digitiser, Item, Samples, Start

log = logging.getLogger(__name__)

# A GC whose cycle equals the run length starts a little early now and then, which is no loss.
EARLY_START_S = 1.0
# An estimated time base is reported if it is off by more than this share and the link's delays.
CLOCK_TOLERANCE = 0.005
LINK_DELAY_S = 0.5


class DigitisedGc:
    can_wait = False
    exhausted = False

    def __init__(
        self,
        gc: Chromatograph,
        device: Digitiser,
        settings: DigitiserSettings,
        outputs: Sequence[OutputSettings],
        place: str,
    ) -> None:
        self._gc, self._device, self._place = gc, device, place
        self.run_length_s = gc.run_length_s
        self.self_starting = settings.start == "contact"
        self._continuous = device.sampling.continuous
        self._scaling = Scaling(gc, device.sampling, outputs)
        self.channels = self._scaling.channels
        self._window = gc.noise_monitor_points * self._scaling.per_point
        self._items: deque[Item] = deque()
        self._recent: Array = np.empty((0, len(outputs)))  # the last window of samples
        self._taken = 0  # samples, ever
        self._last_baseline: Array | None = None  # points; only if not continuous
        self._clock_reported = False

    async def open(self) -> None:
        self._items.clear()
        self._recent = self._recent[:0]
        await self._device.open()

    async def close(self) -> None:
        await self._device.close()

    async def run(self, request: RunRequest) -> AsyncGenerator[Event, None]:
        yield Phase.STABILISING
        await self._stabilise()
        yield Phase.MONITORING
        baseline = await self._monitor()
        for block in self._scaling.blocks(-len(baseline), baseline):
            yield block
        yield Phase.READY
        await self._await_permission(request)
        if not self.self_starting:
            self._items += await self._device.start()
        await self._idle(lambda: False)
        async with aclosing(self._record()) as events:
            async for event in events:
                yield event
        yield Phase.ENDED

    async def _stabilise(self) -> None:
        if self._continuous:
            await self._skip(round(self._gc.stabilisation_s * self._scaling.sample_hz))
        elif self._last_baseline is not None:
            end_s = time.monotonic() + self._gc.stabilisation_s
            await self._idle(lambda: time.monotonic() >= end_s)

    async def _monitor(self) -> Array:
        """A device that waits for a trigger is deaf to it during a burst, so takes only one."""
        if self._last_baseline is not None:
            return self._last_baseline
        if not self._continuous:
            await self._device.burst(self._window)
        await self._skip(self._window)
        points = latest_unbroken(self._scaling.points(self._recent))
        if not self._continuous:
            self._last_baseline = points
        return points

    async def _await_permission(self, request: RunRequest) -> None:
        permission = asyncio.ensure_future(request.permission())
        try:
            await asyncio.sleep(0)  # it is asked even if the start is here already
            await self._idle(permission.done)
        finally:
            permission.cancel()
            await asyncio.wait([permission])
        if not permission.cancelled():
            permission.result()

    async def _record(self) -> AsyncGenerator[Event, None]:
        start = self._items.popleft()
        assert isinstance(start, Start)
        waiting = sum(len(item.volts) for item in self._items if isinstance(item, Samples))
        ago_s = waiting / self._scaling.sample_hz
        started_s, started = time.monotonic() - ago_s, datetime.now(UTC) - timedelta(seconds=ago_s)
        yield Phase.RUNNING
        yield Started(started)
        for gap in self._scaling.gaps(0, 0, start.doubt) if start.doubt else ():
            yield gap
        run, kept = RunPoints(self._scaling), []
        length = self._gc.run_points * self._scaling.per_point
        try:
            while run.samples < length and (samples := await self._take(length - run.samples)):
                if not self._continuous:
                    kept.append(samples.volts)
                for event in run.feed(samples):
                    yield event
        except LinkError:
            for gap in run.close_gap():
                yield gap
            raise
        for event in self._conclude(run, length, time.monotonic() - started_s):
            yield event
        if kept:
            points = self._scaling.points(np.concatenate(kept))
            if (window := quiet_window(points, self._gc.noise_monitor_points)) is not None:
                self._last_baseline = window

    def _conclude(self, run: RunPoints, length: int, took_s: float) -> Iterator[Gap]:
        yield from run.close_gap()
        if (length - run.samples) / self._scaling.sample_hz > EARLY_START_S:
            reason = "the GC started again before the run's end; shorten run_length_s"
            yield from self._scaling.gaps(run.samples, length, reason)
        if self._device.sampling.time_estimated:
            self._check_clock(run.samples / self._scaling.sample_hz, took_s)

    def _check_clock(self, run_s: float, took_s: float) -> None:
        off = abs(took_s - run_s) > CLOCK_TOLERANCE * run_s + LINK_DELAY_S
        if off and not self._clock_reported:
            log.warning(
                "%s: a run of %.1f s took %.1f s by this computer's clock, and its times and "
                "areas are off in that ratio; correct the link's rate_hz or overhead_s",
                *(self._place, run_s, took_s),
            )
        self._clock_reported = off

    async def _skip(self, samples: int) -> None:
        end = self._taken + samples
        while self._taken < end and await self._take(end - self._taken):
            pass

    async def _idle(self, done: Callable[[], bool]) -> None:
        """Drain the device until `done`, or until a start is next."""
        while not done() and not (self._items and isinstance(self._items[0], Start)):
            if self._items:
                await self._take(self._window)
            else:
                self._items += await self._device.read()

    async def _take(self, at_most: int) -> Samples | None:
        """The next samples, or None if a start comes first."""
        while not self._items:
            self._items += await self._device.read()
        item = self._items[0]
        if isinstance(item, Start):
            return None
        self._items.popleft()
        if len(item.volts) > at_most:
            self._items.appendleft(Samples(item.volts[at_most:], item.lost))
            item = Samples(item.volts[:at_most], item.lost)
        self._taken += len(item.volts)
        self._recent = np.concatenate((self._recent, item.volts))[-self._window :]
        return item
