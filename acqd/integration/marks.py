"""Reasons for caution that the recorded points give about a peak."""

from bisect import bisect_left, bisect_right
from math import inf

import numpy as np

from acqd.integration.points import Points
from acqd.integration.results import Peak
from acqd.trace import Array

LOOK_BACK_S = 900  # before its apex, at most, a peak is examined; this bounds the memory
# Scans with automatic gain control differ in length by up to about three times. A longer step,
# compared with this many on either side, is a hole.
GAP_STEPS, NEIGHBOURS = 3.5, 8
FLAT_POINTS = 3  # two equal points can lie either side of any apex
# A Gaussian falls by SAG x height x (duration / width)^2 within a duration around its apex. A top
# is clipped if it stays flat where it should have fallen by this many times noise and resolution.
SAG, FLAT_MARGIN = 0.69, 4
CLIP_TOLERANCE = 1e-6  # a level stored in single precision may fall this share short


class Marker:
    """Is fed the points after spike removal, which are otherwise as recorded."""

    def __init__(self, clip_level: float | None) -> None:
        self._clip_level = clip_level
        self._points = Points()
        self._spikes_s: list[float] = []
        self._holes_s: list[float] = []
        self._shortest_s, self._longest_s = inf, 0.0  # of all steps; an even run needs no search

    def note_holes(self, holes_s: list[float]) -> None:
        """Missing points follow each of these times."""
        self._holes_s += [time_s for time_s in holes_s if time_s not in self._holes_s[-1:]]

    def feed(self, time_s: Array, signal: Array, spikes_s: list[float]) -> None:
        points = self._points
        previous = max(points.first, points.count - 1)
        points.append(time_s, signal)
        self._spikes_s += spikes_s
        if points.count - previous > 1:
            time_s = points.rows(previous, points.count)[0]
            steps = time_s[1:] - time_s[:-1]
            self._shortest_s = min(self._shortest_s, steps.item(steps.argmin()))
            self._longest_s = max(self._longest_s, steps.item(steps.argmax()))

    def forget(self, settled_s: float) -> None:
        """No peak with an earlier retention time will be marked."""
        points, before_s = self._points, settled_s - LOOK_BACK_S
        if points.count and before_s > points.time(points.first):
            kept = points.rows(points.first, points.count)[0]
            points.forget(points.first + int(kept.searchsorted(before_s)) - NEIGHBOURS - 1)
            for times_s in (self._spikes_s, self._holes_s):
                del times_s[: bisect_left(times_s, points.time(points.first))]

    def marked(self, peak: Peak) -> Peak:
        rows = self._points.rows(self._points.first, self._points.count)
        time_s = rows[0]
        start_s = max(peak.start_s, peak.retention_time_s - LOOK_BACK_S)
        first = max(0, int(time_s.searchsorted(start_s, "right")) - 1)
        last = min(int(time_s.searchsorted(peak.end_s)), len(time_s) - 1)
        start_s, end_s = time_s.item(first), time_s.item(last)
        marks = []
        if self._clipped(peak, time_s[first : last + 1], rows[1, first : last + 1]):
            marks.append("clipped")
        if bisect_left(self._holes_s, start_s) < bisect_left(self._holes_s, end_s) or (
            self._longest_s > GAP_STEPS * self._shortest_s and _skips(time_s[: last + 1], first)
        ):
            marks.append("gap")
        if bisect_left(self._spikes_s, start_s) < bisect_right(self._spikes_s, end_s):
            marks.append("despiked")
        return peak._replace(marks=(*peak.marks, *marks)) if marks else peak

    def _clipped(self, peak: Peak, time_s: Array, signal: Array) -> bool:
        top = int(signal.argmax() if peak.height > 0 else signal.argmin())
        level = signal.item(top)
        if self._clip_level is not None:
            return abs(level) >= abs(self._clip_level) * (1 - CLIP_TOLERANCE)
        end = top
        while end + 1 < len(signal) and signal.item(end + 1) == level:
            end += 1
        if end - top + 1 < FLAT_POINTS or not peak.width_s or not peak.signal_to_noise:
            return False
        steps = np.abs(np.diff(signal))
        resolution = float(steps.min(where=steps > 0, initial=inf))
        sag = SAG * abs(peak.height) * ((time_s.item(end) - time_s.item(top)) / peak.width_s) ** 2
        return sag > FLAT_MARGIN * max(resolution, abs(peak.height / peak.signal_to_noise))


def _skips(time_s: Array, first: int) -> bool:
    """Whether a step from `first` on is far longer than those before it and those after it."""
    lead = min(first, NEIGHBOURS)
    steps = np.diff(time_s[first - lead :])
    if len(steps) < 2:
        return False
    for i in (lead + np.flatnonzero(steps[lead:] > GAP_STEPS * steps.min())).tolist():
        sides = (steps[max(0, i - NEIGHBOURS) : i], steps[i + 1 : i + 1 + NEIGHBOURS])
        if all(steps[i] > GAP_STEPS * np.median(side) for side in sides if len(side)):
            return True
    return False
