"""Center: one stick for each peak of a profile."""

from typing import Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import NDArray
from scipy.signal import find_peaks

from acqd.errors import InputError
from acqd.scans import Spectrum
from acqd.spectra.checks import check_choice, check_count, check_number, check_profile
from acqd.spectra.sampling import with_zeros
from acqd.trace import Array

Centering: TypeAlias = Literal["top", "centroid", "median"]
Indices: TypeAlias = NDArray[np.int64]


def center(
    spectrum: Spectrum,
    *,
    method: Centering = "centroid",
    top_percent: float = 80.0,
    minimum_width_points: int = 4,
    areas: bool = False,
) -> Spectrum:
    """Sticks as high as the profile at their mass, or with `areas` the sum of the peak's points.

    A top narrower than `minimum_width_points` at half height counts to the peak it stands on.
    """
    check_profile("center", spectrum)
    check_choice("method", method, get_args(Centering))
    check_number("top_percent", top_percent, 0)
    if top_percent > 100:
        raise InputError(f"top_percent is {top_percent:g}; it takes up to 100, usually 60 to 95")
    check_count("minimum_width_points", minimum_width_points, 1)
    filled, steps = with_zeros(spectrum, 1)
    mz, values = filled.mz, np.maximum(filled.intensity, 0)
    tops = _tops(values, minimum_width_points)
    if not len(tops):
        return Spectrum(np.empty(0), np.empty(0))
    firsts, lasts = _bounds(values, tops)

    # All peaks end to end. A valley's point is in both of its peaks, and counts half in each.
    sizes = lasts - firsts + 1
    starts = np.cumsum(sizes) - sizes
    points = np.arange(sizes.sum()) + np.repeat(firsts - starts, sizes)
    widths = np.minimum(np.gradient(mz), 2 * steps)[points]
    if method == "top":
        masses = mz[tops]
    elif method == "median":
        masses = _medians(mz, values, firsts, lasts)
    else:
        resolved = values[tops] - np.maximum(values[firsts], values[lasts])
        level = values[tops] - resolved * top_percent / 100
        weights = np.maximum(values[points] - np.repeat(level, sizes), 0) * widths
        weights[points == np.repeat(tops, sizes)] += np.finfo(float).eps * values[tops]
        masses = np.add.reduceat(weights * mz[points], starts) / np.add.reduceat(weights, starts)
    if not areas:
        return Spectrum(masses, np.interp(masses, mz, values))
    shares = values[points] / np.bincount(points)[points]
    return Spectrum(masses, np.add.reduceat(shares, starts))


def _tops(values: Array, minimum_width_points: int) -> Indices:
    tops = find_peaks(values, width=minimum_width_points)[0].astype(np.int64)
    if len(tops) < 2:
        return tops
    # Counts tie, and two equal tops on one peak would each be given the whole peak's width.
    heights, valleys = values[tops], np.minimum.reduceat(values, tops)[:-1]
    twin = (heights[1:] == heights[:-1]) & (valleys > heights[1:] / 2)
    return np.delete(tops, np.flatnonzero(twin) + 1)


def _bounds(values: Array, tops: Indices) -> tuple[Indices, Indices]:
    """On either side of a top, the nearest of the lowest points before the next top."""
    edges = np.append(0, tops)
    lows = np.repeat(np.minimum.reduceat(values, edges), np.diff(edges, append=len(values)))
    lowest = np.flatnonzero(values == lows)
    after = np.searchsorted(lowest, tops)
    return lowest[after - 1], lowest[after]


def _medians(mz: Array, values: Array, firsts: Indices, lasts: Indices) -> Array:
    area = np.append(0, np.cumsum(np.diff(mz) * (values[1:] + values[:-1]) / 2))
    halves = np.interp((area[firsts] + area[lasts]) / 2, area, mz)
    return np.asarray(np.clip(halves, mz[firsts], mz[lasts]), float)
