"""The random error of a normalised response, from how well recent standards predict each other."""

from functools import cache

import numpy as np

from acqd.calibration import windows
from acqd.calibration.arrays import Floats, Mask
from acqd.calibration.brackets import Brackets

RUNS = 60  # worth 31 degrees of freedom, at which 95 % lie within about two standard uncertainties
SPAN_S = 3 * 86400.0
ASSUMED_FREEDOM = 2.0  # an assumed repeatability deserves little trust
SMALLEST_VARIANCE = 0.01  # a run of zero gas keeps a tenth of a standard's noise
# Residuals one and two standards apart share runs, and so correlate.
CORRELATIONS = (-2 / 3, 1 / 6)


def estimate(
    time_s: Floats,
    norm: Floats,
    usable: Mask,
    brackets: Brackets,
    settled_s: Floats,
    assumed: Floats,
) -> tuple[Floats, Floats]:
    """The variance of each `norm`, and its degrees of freedom."""
    rows = np.flatnonzero(usable & brackets.two_sided & np.isfinite(norm))
    start, stop = windows.last(time_s[rows], settled_s, SPAN_S, RUNS)
    residuals = (norm[rows] - 1) ** 2 / (1 + brackets.variance[rows])
    count = stop - start
    single = np.where(count > 0, windows.means(residuals, start, stop), assumed**2)
    # Below the standard's level the noise is taken to fall with the square root, as in counting.
    own = np.maximum(np.maximum(norm**2, np.abs(norm)), SMALLEST_VARIANCE)
    variance = single * (own + norm**2 * brackets.variance)
    shared = sum(2 * r**2 * np.maximum(count - lag, 0) for lag, r in enumerate(CORRELATIONS, 1))
    return variance, np.where(count > 0, count**2 / (count + shared), ASSUMED_FREEDOM)


def drift(
    time_s: Floats, response: Floats, usable: Mask, brackets: Brackets, settled_s: Floats
) -> Floats:
    """The relative variance from drift that a single standard leaves uncorrected.

    Successive standards differ by noise and drift. The product of two successive differences
    averages to the drift's square less the noise's variance, which the residuals give back.
    """
    rows = np.flatnonzero(usable & brackets.two_sided & (response > 0))
    before, after = brackets.before[rows], brackets.after[rows]
    rise, next_rise = 1 - response[before] / response[rows], response[after] / response[rows] - 1
    lone = np.flatnonzero(~brackets.two_sided)
    start, stop = windows.last(time_s[rows], settled_s[lone], SPAN_S, RUNS)
    per_step = windows.means(rise * next_rise + (rise - next_rise) ** 2 / 6, start, stop)
    step_s = windows.means((time_s[after] - time_s[before]) / 2, start, stop)
    steps = (time_s[lone] - time_s[brackets.either[lone]]) / step_s
    variance = np.zeros(len(time_s))
    variance[lone] = np.where((per_step > 0) & (step_s > 0), per_step * steps**2, 0.0)
    return variance


def coverage_factor(freedom: Floats) -> Floats:
    """Student's t for a 95 % interval."""
    return np.interp(1 / freedom, *_student_table())


@cache
def _student_table() -> tuple[Floats, Floats]:
    from scipy.special import stdtrit  # slow to import, and too slow to call for every run

    inverse = np.linspace(1e-9, 1, 201)
    return inverse, np.asarray(stdtrit(1 / inverse, 0.975), np.float64)
