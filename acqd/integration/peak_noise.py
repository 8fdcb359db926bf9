"""The noise around a peak, as MS Workstation defines it."""

from bisect import bisect_right
from math import inf

import numpy as np

from acqd.integration.points import Points
from acqd.trace import Array

REACH_S = 50  # on either side of the apex
RMS_POINTS, PEAK_TO_PEAK_POINTS = 10, 5  # in a set


def rms_noise(before: Array, after: Array) -> float:
    """The mean of the two sides. Each runs away from the apex."""
    sides = [_sets(side, RMS_POINTS).std(axis=1) for side in (before, after)]
    found = [_quiet(side) for side in sides if len(side)]
    return sum(found) / len(found) if found else 0.0


def peak_to_peak_noise(before: Array, after: Array) -> float:
    sets = np.vstack([_sets(side, PEAK_TO_PEAK_POINTS) for side in (before, after)])
    return _quiet(np.ptp(sets, axis=1)) if len(sets) else 0.0


def _sets(side: Array, size: int) -> Array:
    return side[: len(side) // size * size].reshape(-1, size)


def _quiet(values: Array) -> float:
    """The middle of the lower half, which leaves out the sets that lie on peaks."""
    return float(np.median(np.sort(values)[: (len(values) + 1) // 2]))


class Surroundings:
    """Keeps the conditioned points around the peaks to come, less any that are interpolated."""

    def __init__(self, segments_s: list[float], interpolated: bool) -> None:
        self._bounds_s = [-inf, *segments_s, inf]
        self._stride = 2 if interpolated else 1
        self._points = Points()
        self._seen, self._until_s = 0, -inf

    def feed(self, time_s: Array, signal: Array, last: bool) -> None:
        real = slice(self._seen % self._stride, None, self._stride)
        self._points.append(time_s[real], signal[real])
        self._seen += len(time_s)
        if last or len(time_s):
            self._until_s = inf if last else time_s.item(-1)

    def forget(self, settled_s: float) -> None:
        points = self._points
        kept = points.rows(points.first, points.count)[0]
        points.forget(points.first + int(kept.searchsorted(settled_s - REACH_S)))

    def cover(self, apex_s: float) -> bool:
        return self._until_s >= self._window(apex_s)[1]

    def noise(self, apex_s: float, kind: str) -> float:
        """Zero where the points are too few or all alike."""
        time_s, signal = self._points.rows(self._points.first, self._points.count)
        start_s, end_s = self._window(apex_s)
        first, apex, stop = time_s.searchsorted((start_s, apex_s, end_s))
        measure = rms_noise if kind == "rms" else peak_to_peak_noise
        return measure(signal[first:apex][::-1], signal[apex:stop])

    def _window(self, apex_s: float) -> tuple[float, float]:
        following = bisect_right(self._bounds_s, apex_s)
        start_s, end_s = self._bounds_s[following - 1 : following + 1]
        return max(start_s, apex_s - REACH_S), min(end_s, apex_s + REACH_S)
