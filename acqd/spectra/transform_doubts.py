"""Reasons not to believe a series whose peaks stand where they should."""

import numpy as np

from acqd.spectra.transform_peaks import Peaks
from acqd.trace import Array

DEEPEST_DIP = 3  # charge envelopes are smooth: no ion is this much lower than both neighbours
RIVAL_MISFIT = 2  # another account of the same peaks must miss them by this many times more
SURE_IONS = 8  # no ladder of homologues holds so long a series by accident
PLACES_PER_GAP = 20  # coarse enough that an ion's isotopes take up one place
MOST_PLACES_TAKEN = 4  # by peaks of like height, in the average gap between two ions


def is_harmonic(heights: Array) -> bool:
    """Whether only every second or third charge is strong, as at a multiple of the true mass."""
    for multiple in (2, 3):
        sums = sorted(heights[start::multiple].sum() for start in range(multiple))
        outer = np.minimum(heights[:-multiple], heights[multiple:])
        dips = outer > DEEPEST_DIP * heights[1 : len(outer) + 1]
        if dips.any() and sums[-1] > DEEPEST_DIP * sums[-2]:
            return True
    return False


def is_crowded(mz: Array, heights: Array, peaks: Peaks) -> bool:
    """Whether a short series is merely picked from among many peaks like its own."""
    if len(mz) >= SURE_IONS:
        return False
    taken = []
    for gap in range(len(mz) - 1):
        alike = peaks.mz[peaks.height >= heights[gap : gap + 2].min() / 2]
        places = np.unique(np.round(PLACES_PER_GAP * (alike - mz[gap]) / (mz[gap + 1] - mz[gap])))
        taken.append(np.sum((places > 0) & (places < PLACES_PER_GAP)))
    weights = np.minimum(heights[:-1], heights[1:])
    return bool(np.average(taken, weights=weights) > MOST_PLACES_TAKEN)


def has_rival(charges: Array, da_per_charge: Array, heights: Array) -> bool:
    """Whether the peaks fit the next charge up or down, or a polymer's even steps, as well."""

    def misfit(*shapes: Array) -> float:
        weights = np.sqrt(heights / heights.max())
        basis, target = np.column_stack(shapes) * weights[:, None], da_per_charge * weights
        return float(np.linalg.norm(basis @ np.linalg.lstsq(basis, target)[0] - target))

    rivals = [misfit(1 / (charges + shift)) for shift in (-1, 1) if charges[0] + shift > 0]
    return min(*rivals, misfit(charges, np.ones(len(charges)))) < RIVAL_MISFIT * misfit(1 / charges)
