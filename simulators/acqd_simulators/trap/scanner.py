"""The trap at work in one segment: it times microscans, counts their ions and averages them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from acqd.trace import Array
from acqd_drivers.ion_trap import ENTRY_ROUNDING_S, Segment
from acqd_simulators.trap.effluent import Effluent

# Above this TIC the longest ionisation would overfill the trap, so it is cut in proportion.
FULL_TRAP_COUNTS = 30_000.0
IONS_PER_COUNT_S = 10.0  # ions counted, for a signal of one count and a second of ionisation
BATCH_S = 4.0  # made at once, which spreads numpy's cost per call; the speed has no say in it
PRESCAN_STEP_S = 0.02  # the TIC that sets the ionisation time is known this finely


@dataclass(frozen=True, eq=False)
class Batch:
    """Consecutive scans, a row for each."""

    time_s: Array  # the middle of each
    microscans: NDArray[np.int64]
    mz: Array
    intensity: Array


def scan(
    segment: Segment, effluent: Effluent, noise: np.random.Generator | None
) -> Iterator[Batch]:
    """A scan that would run over the segment's end is not made."""
    start_s = segment.start_s
    while plan := list(_plan(segment, effluent, start_s)):
        ends_s, counts, ionised_s = map(np.array, zip(*plan, strict=True))
        edges_s = np.concatenate(([start_s], ends_s))
        intensity = _averaged(effluent, edges_s, counts)
        if noise is not None:
            ions_per_count = IONS_PER_COUNT_S * ionised_s[:, None]
            intensity = np.rint(noise.poisson(intensity * ions_per_count) / ions_per_count)
        yield Batch((edges_s[:-1] + ends_s) / 2, counts, effluent.mz, intensity)
        start_s = float(ends_s[-1])


def _plan(
    segment: Segment, effluent: Effluent, first_s: float
) -> Iterator[tuple[float, int, float]]:
    """For each scan of a batch: its end, its microscans, and their time of ionisation."""
    timing = segment.timing
    grid_s = np.arange(0, BATCH_S + segment.scan_s + 2 * PRESCAN_STEP_S, PRESCAN_STEP_S)
    fill = np.maximum(effluent.total(first_s + grid_s) / FULL_TRAP_COUNTS, 1)
    ionisations_s = (timing.ionisation_s / fill).tolist()
    start_s = first_s
    while start_s < first_s + BATCH_S:
        length_s, count, ionised_s = timing.transfer_s, 0, 0.0
        while segment.by_time or count < segment.microscans:
            ionisation_s = ionisations_s[int((start_s - first_s + length_s) / PRESCAN_STEP_S)]
            longer_s = length_s + timing.microscan_s - timing.ionisation_s + ionisation_s
            if count and segment.by_time and longer_s > segment.scan_s + ENTRY_ROUNDING_S:
                break
            length_s, count, ionised_s = longer_s, count + 1, ionised_s + ionisation_s
        start_s += segment.scan_s if segment.by_time else length_s
        if round(start_s, 6) > segment.end_s:
            return
        yield start_s, count, ionised_s


def _averaged(effluent: Effluent, edges_s: Array, counts: NDArray[np.int64]) -> Array:
    """The mean of each scan's microscans, which are spread evenly over it."""
    places = np.concatenate(
        [n + (np.arange(count) + 0.5) / count for n, count in enumerate(counts)]
    )
    levels = effluent.levels(np.interp(places, np.arange(edges_s.size), edges_s))
    means = np.add.reduceat(levels, np.cumsum(counts) - counts) / counts[:, None]
    present = means.any(axis=0)
    # Not a matrix product, whose threads would spin on every core.
    return np.asarray(np.einsum("ts,sm->tm", means[:, present], effluent.spectra[present]))
