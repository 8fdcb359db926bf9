"""Finite impulse response filters for streams."""

import numpy as np

from acqd.trace import Array

_FEW_POINTS = 64  # up to here, one table of all products costs less than a pass for each weight


class Fir:
    """Gives one output for each full window, the same to the last bit however input is cut.

    Nothing is padded: the first output comes with input number `len(weights)`.
    """

    def __init__(self, weights: Array) -> None:
        self._weights = weights
        self._held: Array = np.empty(0)

    @property
    def delay_points(self) -> float:
        """How far an output lies behind its newest input, for symmetric weights."""
        return (self._weights.size - 1) / 2

    def feed(self, block: Array) -> Array:
        points = np.concatenate((self._held, block))
        count = max(points.size - self._weights.size + 1, 0)
        self._held = points[count:].copy()
        # Weight by weight, as np.convolve does not promise the order in which it adds.
        output = np.zeros(count)
        if count <= _FEW_POINTS:
            windows = points[np.arange(count)[:, None] + np.arange(self._weights.size)]
            output += (windows * self._weights[::-1]).cumsum(axis=1)[:, -1]
            return output
        for offset, weight in enumerate(self._weights[::-1]):
            output += weight * points[offset : offset + count]
        return output


def boxcar(points: int) -> Array:
    return np.full(points, 1 / points)


def low_pass(points: int, cutoff_hz: float, rate_hz: float) -> Array:
    """A Hamming-windowed sinc. Its weights sum to 1, so it keeps areas."""
    offsets_s = (np.arange(points) - (points - 1) / 2) / rate_hz
    weights: Array = np.sinc(2 * cutoff_hz * offsets_s) * np.hamming(points)
    return weights / float(weights.sum())
