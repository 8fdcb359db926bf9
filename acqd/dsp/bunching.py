"""Averaging a stream in bunches."""

import numpy as np

from acqd.trace import Array


class Buncher:
    """Gives the mean of each `size` points, the same to the last bit however input is cut."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._held: Array = np.empty(0)

    @property
    def delay_points(self) -> float:
        """How far a mean lies behind its newest input."""
        return (self._size - 1) / 2

    def feed(self, block: Array) -> Array:
        points = np.concatenate((self._held, block))
        whole = points.size - points.size % self._size
        self._held = points[whole:].copy()
        # A running sum fixes the order of the additions, which np.mean leaves open.
        sums: Array = points[:whole].reshape(-1, self._size).cumsum(axis=1)[:, -1]
        return sums / self._size
