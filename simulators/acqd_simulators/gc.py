"""A simulated GC as a device: its phases and its pace."""

import math
from collections.abc import AsyncGenerator, Iterator, Mapping, Sequence
from dataclasses import dataclass

from acqd.instrument import Channel, Event, Phase, Points, RunRequest, Started
from acqd.pacing import MAX_BLOCK_POINTS, Pacer
from acqd.trace import Trace
from acqd_drivers.chromatograph import Chromatograph
from acqd_simulators.analog import AnalogSignal, inject
from acqd_simulators.converter import Converter
from acqd_simulators.gc_settings import GcSimulatorSettings
from acqd_simulators.peak_shapes import TruePeak


@dataclass(frozen=True, eq=False)
class SimulatedChannel:
    """One channel of a whole run, with the truth behind it."""

    monitor: Trace
    trace: Trace
    peaks: tuple[TruePeak, ...]  # those whose apex is in the run, in order of time
    analog: AnalogSignal


class SimulatedGc:
    """A `Source`. Its points depend on the seed and the run's number, never on the speed."""

    def __init__(self, gc: Chromatograph, settings: GcSimulatorSettings) -> None:
        self.gc = gc
        self.run_length_s = gc.run_length_s
        self.self_starting: bool | None = None
        self._settings = settings
        self._injections = 0
        self.can_wait = settings.speed is None
        self.channels: Sequence[Channel] = tuple(
            Channel(channel.name, gc.unit, gc.rate_hz, gc.lsb, float(channel.clip_uv))
            for channel in settings.channels
        )

    @property
    def exhausted(self) -> bool:
        return self._settings.runs is not None and self._injections >= self._settings.runs

    async def open(self) -> None:
        """There is nothing to connect to."""

    async def close(self) -> None:
        """The count of runs is kept, as an injection cannot be made twice."""

    async def run(self, request: RunRequest) -> AsyncGenerator[Event, None]:
        amounts = self._settings.amounts(request.type, request.port)
        signals = inject(self._settings, self._injections + 1, self.gc.run_length_s, amounts)
        pacer = Pacer(self._settings.speed, -self.gc.monitoring_s - self.gc.stabilisation_s)
        yield Phase.STABILISING
        await pacer.until(-self.gc.monitoring_s)
        yield Phase.MONITORING
        for due_s, points in self._blocks(
            [Converter.monitoring(self.gc, s) for s in signals], pacer
        ):
            await pacer.until(due_s)
            yield points
        yield Phase.READY
        await request.permission()
        self._injections += 1
        pacer = Pacer(self._settings.speed)
        yield Phase.RUNNING
        yield Started()
        for due_s, points in self._blocks([Converter.running(self.gc, s) for s in signals], pacer):
            await pacer.until(due_s)
            yield points
        yield Phase.ENDED

    def analog(self, number: int) -> list[AnalogSignal]:
        """Each channel's signal in run `number`, before any converter."""
        return inject(self._settings, number, self.gc.run_length_s)

    def whole_run(
        self, number: int = 1, amounts: Mapping[str | None, float] | None = None, gain: float = 1.0
    ) -> dict[str, SimulatedChannel]:
        """Run `number`, counted from 1, at once and by channel name. `run` streams the same."""
        length_s = self.gc.run_length_s
        return {
            signal.settings.name: SimulatedChannel(
                monitor=self._trace(Converter.monitoring(self.gc, signal)),
                trace=self._trace(Converter.running(self.gc, signal)),
                peaks=tuple(peak for peak in signal.peaks if peak.retention_time_s < length_s),
                analog=signal,
            )
            for signal in inject(self._settings, number, length_s, amounts, gain)
        }

    def _trace(self, converter: Converter) -> Trace:
        points = converter.take(converter.remaining)
        return Trace(points.time_s, points.signal, points.channel, self.gc.unit)

    def _blocks(self, converters: list[Converter], pacer: Pacer) -> Iterator[tuple[float, Points]]:
        """The channels side by side. A block is due when its last point's period is over."""
        size = math.ceil(min(pacer.block_s * self.gc.rate_hz, MAX_BLOCK_POINTS))
        while converters[0].remaining:
            for converter in converters:
                points = converter.take(size)
                yield float(points.time_s[-1]) + 1 / self.gc.rate_hz, points
