"""The m/z axis of a profile: its local spacing, and the zeros that its file left out."""

import numpy as np
from scipy.ndimage import median_filter

from acqd.scans import Spectrum
from acqd.trace import Array

NEARBY_STEPS = 31  # whose median is the local spacing: enough to outvote the gaps among them
GAP_STEPS = 1.75  # one point left out doubles a step; jitter and rounding stay below this


def spacing(mz: Array) -> Array:
    """The distance from one sample to the next around each of two or more points, gaps aside."""
    steps = median_filter(np.diff(mz), min(NEARBY_STEPS, len(mz) - 1), mode="mirror")
    return np.append(steps, steps[-1])


def distinct(spectrum: Spectrum) -> Spectrum:
    """Samples whose m/z were rounded to one value become their mean."""
    mz, intensity = np.asarray(spectrum.mz, float), np.asarray(spectrum.intensity, float)
    if (np.diff(mz) > 0).all():
        return Spectrum(mz, intensity, True)
    mz, which, counts = np.unique(mz, return_inverse=True, return_counts=True)
    return Spectrum(mz, np.bincount(which, intensity) / counts, True)


def with_zeros(spectrum: Spectrum, reach: int) -> tuple[Spectrum, Array]:
    """The profile with up to `reach` zeros put back at either end of each gap, and its spacing.

    Filling the gaps whole could make millions of points from a few high-resolution peaks.
    """
    spectrum = distinct(spectrum)
    mz = spectrum.mz
    if len(mz) < 2:
        return spectrum, np.ones(len(mz))
    local, steps = spacing(mz), np.append(np.diff(mz), 0.0)
    missing = np.where(steps > GAP_STEPS * local, np.rint(steps / local) - 1, 0).astype(np.int64)
    counts = 1 + np.minimum(missing, 2 * reach)
    source = np.repeat(np.arange(len(mz)), counts)
    place = np.arange(len(source)) - (np.cumsum(counts) - counts)[source]
    place = np.where(place > reach, place + (missing + 1 - counts)[source], place)
    filled_mz = mz[source] + place * (steps / (missing + 1))[source]
    intensity = np.where(place == 0, spectrum.intensity[source], 0.0)
    return Spectrum(filled_mz, intensity, True), local[source]
