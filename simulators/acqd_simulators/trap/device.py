"""A simulated ion trap as a device: its phases and its pace."""

import math
from collections.abc import AsyncGenerator, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from acqd.instrument import Channel, Event, Gap, Phase, RunRequest, Spectra, Started
from acqd.pacing import Pacer
from acqd.scans import TIC, Scans
from acqd.trace import Array, Recording, Trace
from acqd_drivers.ion_trap import UNIT, IonTrap
from acqd_simulators.trap.effluent import Effluent, TrueCompound, inject
from acqd_simulators.trap.faults import fetched, spiked
from acqd_simulators.trap.scanner import Batch, scan
from acqd_simulators.trap.settings import TrapSimulatorSettings


class Chance(IntEnum):
    """Each use of chance has its own stream. Stream 0 is the drift's."""

    COUNTING = 1
    SPIKES = 2
    LOSSES = 3


@dataclass(frozen=True, eq=False)
class SimulatedScans:
    """A whole run, with the truth behind it."""

    scans: Scans
    gaps: tuple[Gap, ...]
    compounds: tuple[TrueCompound, ...]  # in order of time
    microscans: NDArray[np.int64]  # of every scan, lost ones too
    segments_s: tuple[float, ...]

    @property
    def recording(self) -> Recording:
        tic = Trace(self.scans.time_s, self.scans.tic(), TIC, UNIT)
        return Recording((tic,), scans=self.scans, segments_s=self.segments_s)

    def area(self, name: str, mz: int | None = None) -> float:
        """The true area of one compound, on one ion or else on the TIC."""
        return {each.name: each for each in self.compounds}[name].area(mz)


class SimulatedTrap:
    """A `Source`. Its scans depend on the seed and the run's number, never on the speed."""

    def __init__(self, trap: IonTrap, settings: TrapSimulatorSettings) -> None:
        self.trap = trap
        self.run_length_s = trap.run_length_s
        self.self_starting: bool | None = None
        self.can_wait = settings.speed is None
        self.channels: Sequence[Channel] = (Channel(TIC, UNIT, trap.rate_hz, scans=True),)
        self._settings = settings
        self._segments_s = tuple(segment.start_s for segment in trap.segments[1:])
        self._injections = 0

    @property
    def exhausted(self) -> bool:
        return self._settings.runs is not None and self._injections >= self._settings.runs

    async def open(self) -> None:
        """There is nothing to connect to."""

    async def close(self) -> None:
        """The count of runs is kept, as an injection cannot be made twice."""

    async def run(self, request: RunRequest) -> AsyncGenerator[Event, None]:
        pacer = Pacer(self._settings.speed)
        yield Phase.STABILISING
        await pacer.until(self.trap.stabilisation_s)
        yield Phase.READY
        await request.permission()
        self._injections = number = self._injections + 1
        pacer = Pacer(self._settings.speed)
        yield Phase.RUNNING
        yield Started(segments_s=self._segments_s)
        batches = self._batches(number, inject(self.trap, self._settings, number, {}))
        for item in self._fetched(number, batches):
            if isinstance(item, Gap):
                await pacer.until(item.end_s)
                yield item
                continue
            rate_hz = len(item) / max(float(np.ptp(item.time_s)), 1 / self.trap.rate_hz)
            size = math.ceil(min(pacer.block_s * rate_hz, len(item)))
            for first in range(0, len(item), size):
                block = item[first : first + size]
                await pacer.until(float(block.time_s[-1]))
                yield Spectra(TIC, block)
        await pacer.until(self.run_length_s)
        yield Phase.ENDED

    def whole_run(
        self, number: int = 1, amounts: Mapping[str, float] | None = None
    ) -> SimulatedScans:
        """Run `number`, counted from 1, at once. `run` streams the same."""
        compounds = inject(self.trap, self._settings, number, amounts or {})
        batches = list(self._batches(number, compounds))
        items = list(self._fetched(number, batches))
        return SimulatedScans(
            Scans.joined([item for item in items if isinstance(item, Scans)]),
            tuple(item for item in items if isinstance(item, Gap)),
            compounds,
            np.concatenate([np.empty(0, np.int64), *(batch.microscans for batch in batches)]),
            self._segments_s,
        )

    def _batches(self, number: int, compounds: Sequence[TrueCompound]) -> Iterator[Batch]:
        settings = self._settings
        noise = self._chance(number, Chance.COUNTING) if settings.counting_noise else None
        for segment in self.trap.segments:
            effluent = Effluent(segment, compounds, settings.background, self.run_length_s)
            yield from scan(segment, effluent, noise)

    def _fetched(self, number: int, batches: Iterable[Batch]) -> Iterator[Scans | Gap]:
        spikes, lost = self._settings.spikes, self._settings.lost_scans
        spikes_s = self._moments_s(number, Chance.SPIKES, spikes.per_run)
        losses_s = self._moments_s(number, Chance.LOSSES, lost.per_run)
        return fetched(spiked(batches, spikes_s, spikes.factor), losses_s, lost.scans)

    def _moments_s(self, number: int, chance: Chance, count: int) -> Array:
        return self._chance(number, chance).uniform(0, self.run_length_s, count)

    def _chance(self, number: int, chance: Chance) -> np.random.Generator:
        return np.random.default_rng((self._settings.seed, number, 0, chance))
