"""Smooth: a moving mean, Savitzky-Golay or median, in a window that follows the m/z spacing."""

from collections.abc import Callable
from typing import Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import correlate1d, median_filter

from acqd.dsp.smoothing import savitzky_golay
from acqd.errors import InputError
from acqd.scans import Spectrum
from acqd.spectra.checks import check_choice, check_count, check_number, check_profile
from acqd.spectra.sampling import distinct, spacing, with_zeros
from acqd.trace import Array

Smoothing: TypeAlias = Literal["mean", "savitzky-golay", "median"]

REACHES_PER_WIDTH = 3  # MassLynx: the window reaches a third of the peak width to either side
MOST_REPEATS = 100
MEDIAN_PASSES = 30  # real spectra settle sooner, but for stretches that alternate


def smooth(
    spectrum: Spectrum, *, peak_width_mz: float, method: Smoothing = "mean", repeats: int = 2
) -> Spectrum:
    """`peak_width_mz` is at half height. The median ignores `repeats`: it runs until it settles.

    Zeros that the file left out come back wherever a peak can spread into them.
    """
    check_profile("smooth", spectrum)
    check_number("peak_width_mz", peak_width_mz, 0)
    check_choice("method", method, get_args(Smoothing))
    check_count("repeats", repeats, 1, MOST_REPEATS)
    spectrum = distinct(spectrum)
    if len(spectrum.mz) < 2:
        return spectrum
    if peak_width_mz > (span_mz := spectrum.mz[-1] - spectrum.mz[0]):
        raise InputError(f"peak_width_mz is {peak_width_mz:g}; the spectrum spans only {span_mz:g}")
    widest = int(_reaches(spacing(spectrum.mz), peak_width_mz, method).max())
    filled, steps = with_zeros(spectrum, widest * (1 if method == "median" else repeats))
    reaches, values = _reaches(steps, peak_width_mz, method), filled.intensity
    for _ in range(1 if method == "median" else repeats):
        values = _by_reach(values, reaches, _FILTERS[method])
    return Spectrum(filled.mz, values, True)


def _reaches(steps: Array, peak_width_mz: float, method: Smoothing) -> NDArray[np.int64]:
    """Half the window in points. The addend keeps rounding errors from deciding a tie."""
    reaches = np.floor(peak_width_mz / (REACHES_PER_WIDTH * steps) + 0.501).astype(np.int64)
    # A parabola runs through any three points, which would leave them as they are.
    return np.maximum(reaches, 2 if method == "savitzky-golay" else 1)


def _by_reach(
    values: Array, reaches: NDArray[np.int64], run: Callable[[Array, int], Array]
) -> Array:
    """Filter each point with its own window: one call for each stretch that shares a window."""
    result = np.empty(len(values))
    for reach in np.unique(reaches).tolist():
        points, margin = np.flatnonzero(reaches == reach), 4 * reach
        for part in np.split(points, np.flatnonzero(np.diff(points) > 100 * reach) + 1):
            first = max(0, part[0] - margin)
            result[part] = run(values[first : part[-1] + margin + 1], reach)[part - first]
    return result


def _mean(values: Array, reach: int) -> Array:
    return correlate1d(values, np.full(2 * reach + 1, 1 / (2 * reach + 1)), mode="reflect")


def _parabola(values: Array, reach: int) -> Array:
    return correlate1d(values, savitzky_golay(2 * reach + 1), mode="reflect")


def _settled_median(values: Array, reach: int) -> Array:
    passes = 0
    while True:
        filtered = median_filter(values, 2 * reach + 1, mode="nearest")
        changed = np.flatnonzero(filtered != values)
        if not len(changed):
            return values
        values, passes = filtered, passes + 1
        if passes > MEDIAN_PASSES:
            values = _median_in_place(values, changed.tolist(), reach)


def _median_in_place(values: Array, points: list[int], reach: int) -> Array:
    """Each median sees those before it. Otherwise 0 1 0 1 ... settles by one point a pass."""
    padded = np.pad(values, reach, mode="edge").tolist()
    for point in points:
        padded[point + reach] = sorted(padded[point : point + 2 * reach + 1])[reach]
    return np.array(padded[reach:-reach])


_FILTERS = {"mean": _mean, "savitzky-golay": _parabola, "median": _settled_median}
