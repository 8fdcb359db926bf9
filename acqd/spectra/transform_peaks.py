"""The peaks among which Transform looks for a series. Raw spectra need no preparation."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.signal import find_peaks, peak_widths

from acqd.scans import Spectrum
from acqd.trace import Array

MOST_PEAKS = 500  # the tallest; a series that is not among them is lost in the rest
WIDTH_SAMPLE = 5  # the tallest peaks give the width, and their median ignores a spike
SMOOTHING_WIDTHS = 0.25  # the filter's sigma: it mends a ragged top and widens a peak by 16 %


class Peaks(NamedTuple):
    mz: Array  # rising
    height: Array
    width_mz: Array  # at half height; 0 for centroids


def tallest_peaks(spectrum: Spectrum) -> Peaks:
    if spectrum.profile:
        found = _of_profile(spectrum)
    else:
        found = Peaks(spectrum.mz, spectrum.intensity, np.zeros(len(spectrum.mz)))
    kept = np.sort(np.argsort(found.height)[-MOST_PEAKS:])
    kept = kept[found.height[kept] > 0]
    kept = kept[np.argsort(found.mz[kept])]
    return Peaks(*(column[kept] for column in found))


def _of_profile(spectrum: Spectrum) -> Peaks:
    """Height is prominence, so that a background adds nothing to it."""
    raw = np.asarray(spectrum.intensity, float)
    tops, _ = _tops(raw, WIDTH_SAMPLE)
    if not len(tops):
        return Peaks(np.empty(0), np.empty(0), np.empty(0))
    curve = gaussian_filter1d(raw, SMOOTHING_WIDTHS * np.median(peak_widths(raw, tops)[0]))
    tops, heights = _tops(curve, MOST_PEAKS)
    _, _, left, right = peak_widths(curve, tops)
    left_mz, right_mz = np.interp([left, right], np.arange(len(curve)), spectrum.mz)
    return Peaks((left_mz + right_mz) / 2, heights, right_mz - left_mz)


def _tops(curve: Array, count: int) -> tuple[np.typing.NDArray[np.intp], Array]:
    tops, facts = find_peaks(curve, prominence=np.finfo(float).eps * np.abs(curve).max(initial=0))
    tallest = np.argsort(facts["prominences"])[-count:]
    return tops[tallest], facts["prominences"][tallest]
