"""Negative peaks: the same search, on the trace turned over, between the positive peaks."""

from collections.abc import Callable
from copy import copy
from math import inf

import numpy as np

from acqd.integration.drafts import Node
from acqd.integration.measurement import turned_over
from acqd.integration.points import Points
from acqd.integration.results import Peak
from acqd.integration.schedule import Schedule
from acqd.integration.search import Search
from acqd.integration.sensitivity import Sensitivity


class NegativeSearch:
    def __init__(
        self,
        points: Points,
        schedule: Schedule,
        sensitivity: Sensitivity,
        report: Callable[[Peak], None],
    ) -> None:
        self._points, self._schedule, self._sensitivity = points, schedule, sensitivity
        self._pass_on = report
        self._taken = 0
        self._passed_s = -inf
        self._open()

    @property
    def settled_s(self) -> float:
        return max(self._passed_s, self._search.settled_s)

    def search_to(self, point: int) -> None:
        self._take(point + 1)
        next(self._steps, None)

    def pass_over(self, start: Node, end: Node) -> None:
        """A positive peak ends one search and begins the next. To each it is level baseline."""
        if end.point < self._taken:
            return
        self._take(start.point + 1)
        time_s = self._points.rows(self._taken, end.point + 1)[0]
        self._mirror.append(time_s, np.full(len(time_s), -start.level))
        self._close(start.time_s, fenced=True)
        self._taken, self._passed_s = end.point + 1, end.time_s
        self._open()
        self._mirror.append(time_s, np.full(len(time_s), -end.level))

    def finish(self) -> None:
        self._take(self._points.count)
        self._close(inf, self._points.fenced)

    def _open(self) -> None:
        self._mirror, self._until_s = Points(), inf
        sensitivity = copy(self._sensitivity)
        self._search = Search(
            self._mirror, self._schedule, sensitivity, lambda _: None, self._report
        )
        self._steps = self._search.run()

    def _close(self, until_s: float, fenced: bool) -> None:
        self._mirror.ended, self._mirror.fenced, self._until_s = True, fenced, until_s
        next(self._steps, None)

    def _take(self, stop: int) -> None:
        if stop > self._taken:
            time_s, signal = self._points.rows(self._taken, stop)
            self._mirror.append(time_s, -signal)
            self._taken = stop

    def _report(self, peak: Peak) -> None:
        """Its bounds stop at the positive peaks, under which it has no area."""
        bounds_s = max(peak.start_s, self._passed_s), min(peak.end_s, self._until_s)
        apex_s = peak.retention_time_s
        if bounds_s[0] <= apex_s <= bounds_s[1] and self._schedule.at(apex_s).negative_peaks:
            line = (peak.start_s, peak.end_s), (peak.baseline_start, peak.baseline_end)
            start, end = np.interp(bounds_s, *line).tolist()
            peak = peak._replace(
                start_s=bounds_s[0], end_s=bounds_s[1], baseline_start=start, baseline_end=end
            )
            self._pass_on(turned_over(peak))
