"""The value of a tank, from its runs of type tank."""

import numpy as np

from acqd.calibration.arrays import Floats


def assign(values: Floats, random: Floats, shared: Floats) -> tuple[float, float]:
    """The mean and its uncertainty. What the runs share, tank and fit, does not average out."""
    variance = float(np.mean(random**2))
    if len(values) > 1:
        variance = max(variance, float(np.var(values, ddof=1)))
    return float(np.mean(values)), float(np.sqrt(variance / len(values) + np.mean(shared) ** 2))
