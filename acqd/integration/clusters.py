"""Cluster points and their slope: the trace as the detector sees it at one expected width."""

from math import sqrt
from typing import NamedTuple, Self

import numpy as np

from acqd.integration.points import Points, Waits
from acqd.trace import Array

CLUSTERS_PER_WIDTH = 10  # Star's optimum is 10 to 20 across the top of a peak
# The slope is fitted over this share of the width on either side: much more would blur
# neighbours together, and much less would let the noise through.
SLOPE_REACH = 0.3
# Clusters are made ahead in growing batches, so that a change of width wastes little.
FIRST_BATCH, LARGEST_BATCH = 512, 8192
BEND_SPAN = 4  # steps that a fourth difference spans


def bends(levels: Array) -> Array:
    """The sizes of the fourth differences, in which noise shows and smooth peaks barely do."""
    return np.abs(levels[:-4] - 4 * (levels[1:-3] + levels[3:-1]) + 6 * levels[2:-2] + levels[4:])


class Scale(NamedTuple):
    """How points are averaged and differentiated for an expected width."""

    size: int  # points in a cluster
    reach: int  # clusters on either side that a slope is fitted to
    per_width: int  # clusters in the expected width
    interval_s: float  # between points

    @classmethod
    def for_width(cls, width_s: float, interval_s: float) -> Self:
        points = round(width_s / interval_s, 2)
        size = max(1, int(points / CLUSTERS_PER_WIDTH))
        reach = max(1, round(SLOPE_REACH * points / size))
        return cls(size, reach, max(2, round(points / size)), interval_s)

    @property
    def window_s(self) -> float:
        """The time that a slope is fitted over."""
        return (2 * self.reach + 1) * self.size * self.interval_s

    @property
    def slope_gain(self) -> float:
        """RMS slope of white noise whose points have an RMS of 1."""
        squares = self.reach * (self.reach + 1) * (2 * self.reach + 1) / 3
        return 1 / (sqrt(self.size * squares) * self.size * self.interval_s)

    def differentiate(self, rows: Array) -> tuple[Array, Array]:
        """Time and level of whole clusters, and the slope at all but `reach` at either end."""
        if self.size > 1:
            rows = np.add.reduceat(rows, np.arange(0, rows.shape[1], self.size), axis=1) / self.size
        reach, stop = self.reach, rows.shape[1] - self.reach
        change = rows[:, reach + 1 : stop + 1] - rows[:, reach - 1 : stop - 1]
        for k in range(2, reach + 1):
            change += k * (rows[:, reach + k : stop + k] - rows[:, reach - k : stop - k])
        return rows, change[1] / change[0]


class Clusters:
    """Lists that grow as the detector asks for more."""

    def __init__(self, points: Points, scale: Scale, origin: int) -> None:
        self.points, self.scale, self.origin = points, scale, origin
        self.time: list[float] = []
        self.level: list[float] = []
        self.slope: list[float] = []
        self._bends: list[float] = []
        self._batch = FIRST_BATCH
        self._complete = False

    def point(self, cluster: int) -> int:
        """The raw point in the middle of a cluster."""
        return self.origin + cluster * self.scale.size + self.scale.size // 2

    def cluster(self, point: int) -> int:
        return max(0, (point - self.origin) // self.scale.size)

    def bends(self, start: int, stop: int) -> list[float]:
        """Those of the clusters from `start` to before `stop`, each worked out only once."""
        if stop - BEND_SPAN > len(self._bends):
            self._bends += bends(np.array(self.level[len(self._bends) :])).tolist()
        return self._bends[start : max(start, stop - BEND_SPAN)]

    def wait(self, cluster: int) -> Waits[bool]:
        """Pause until a cluster has its slope; false if the trace ends first."""
        size, reach = self.scale.size, self.scale.reach
        while cluster >= len(self.slope) and not self._complete:
            if (
                yield from self.points.wait(self.origin + (max(cluster, reach) + reach + 1) * size)
            ):
                self._extend()
            else:
                self._close()
        return cluster < len(self.slope)

    def _extend(self) -> bool:
        size, reach = self.scale.size, self.scale.reach
        first = max(0, len(self.slope) - reach)
        stop = min((self.points.count - self.origin) // size, first + self._batch)
        if stop - first <= 2 * reach:
            return False
        self._batch = min(2 * self._batch, LARGEST_BATCH)
        raw = self.points.rows(self.origin + first * size, self.origin + stop * size)
        rows, slope = self.scale.differentiate(raw)
        time, level = rows[:, len(self.time) - first :].tolist()
        self.time += time
        self.level += level
        if not self.slope:
            self.slope += [slope.item(0)] * reach
        self.slope += slope.tolist()
        return True

    def _close(self) -> None:
        while self._extend():
            pass
        self.slope += self.slope[-1:] * self.scale.reach
        self._complete = True
