"""Moving mean and Savitzky-Golay smoothing."""

import numpy as np

from acqd.dsp.fir import Fir
from acqd.trace import Array


def savitzky_golay(points: int) -> Array:
    """Weights that give the middle of the least-squares parabola through so many points."""
    reach = points // 2
    offsets = np.arange(-reach, reach + 1, dtype=float)
    weights: Array = 3 * reach * (reach + 1) - 1 - 5 * offsets**2
    return weights / float(weights.sum())


def smoothed(signal: Array, weights: Array) -> Array:
    """All but half the number of weights at either end."""
    return Fir(weights).feed(signal)
