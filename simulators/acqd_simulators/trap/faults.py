"""What goes wrong between the trap and its computer: spikes and lost scans."""

from collections.abc import Iterable, Iterator

import numpy as np

from acqd.instrument import Gap
from acqd.scans import TIC, Scans
from acqd.trace import Array
from acqd_simulators.trap.scanner import Batch

LOST = "the computer did not fetch the scans in time"


def spiked(batches: Iterable[Batch], moments_s: Array, factor: float) -> Iterator[Batch]:
    """The first scan at or after each moment is multiplied."""
    for batch in batches:
        due = moments_s <= batch.time_s[-1]
        batch.intensity[np.searchsorted(batch.time_s, moments_s[due])] *= factor
        moments_s = moments_s[~due]
        yield batch


def fetched(batches: Iterable[Batch], moments_s: Array, count: int) -> Iterator[Scans | Gap]:
    """From each moment on, `count` scans are lost. A gap lies between two scans that were not."""
    owed, kept_s, losing = 0, 0.0, False
    for batch in batches:
        size, due = batch.time_s.size, moments_s <= batch.time_s[-1]
        lost = np.arange(size) < owed
        owed = max(owed - size, 0)
        for first in np.searchsorted(batch.time_s, moments_s[due]):
            lost[first : first + count] = True
            owed = max(owed, first + count - size)
        moments_s, last_s = moments_s[~due], float(batch.time_s[-1])
        for rows in np.split(np.arange(size), np.flatnonzero(np.diff(lost)) + 1):
            if not lost[rows[0]]:
                if losing:
                    yield Gap(TIC, kept_s, float(batch.time_s[rows[0]]), LOST)
                yield _centroids(batch.time_s[rows], batch.mz, batch.intensity[rows])
                kept_s = float(batch.time_s[rows[-1]])
            losing = bool(lost[rows[0]])
    if losing:
        yield Gap(TIC, kept_s, last_s, LOST)


def _centroids(time_s: Array, mz: Array, intensity: Array) -> Scans:
    rows, columns = np.nonzero(intensity)
    starts = np.searchsorted(rows, np.arange(time_s.size + 1))
    return Scans(time_s, starts, mz[columns], intensity[rows, columns])
