"""Means over periods, and the precision of repeated standards."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from acqd.trace import Array

# GCWerks states its daily precision after this filter, and stations compare theirs with it.
PRECISION_SIGMAS = 3.0


class Summary(NamedTuple):
    mean: float  # NaN without values
    std_dev: float  # of one value, not of the mean; NaN with fewer than two
    n: int


def summarise(values: Array) -> Summary:
    """Values that are not finite do not count."""
    known = values[np.isfinite(values)]
    mean = float(known.mean()) if len(known) else math.nan
    return Summary(mean, float(known.std(ddof=1)) if len(known) > 1 else math.nan, len(known))


def precision(values: Array, tanks: NDArray[np.intp]) -> Summary:
    """The scatter of standards, less those beyond three standard deviations.

    `tanks` numbers each value's tank. The scatter is pooled about each tank's own mean, as the
    step from one tank to the next says nothing of the instrument.
    """
    kept = np.isfinite(values)
    while True:
        values, tanks = values[kept], tanks[kept]
        _, tank, counts = np.unique(tanks, return_inverse=True, return_counts=True)
        freedom = len(values) - len(counts)
        if freedom < 1:
            return summarise(values)._replace(std_dev=math.nan)
        residuals = values - (np.bincount(tank, values) / counts)[tank]
        std_dev = math.sqrt(residuals @ residuals / freedom)
        kept = np.abs(residuals) <= PRECISION_SIGMAS * std_dev
        if kept.all():
            return Summary(float(values.mean()), std_dev, len(values))
