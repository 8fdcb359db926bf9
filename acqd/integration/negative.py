"""Negative peaks: the same search, on the trace turned over, between the positive peaks."""

from collections.abc import Callable
from copy import copy
from math import inf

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

    def pass_over(self, start: int, end: int) -> None:
        """Search up to point `start`. From there to `end` is a positive peak, if they differ."""
        self._take(start + 1, closes=end > start, fenced=True)
        if end > start:
            self._taken, self._passed_s = max(self._taken, end), self._points.time(end)
            self._open()

    def finish(self) -> None:
        self._take(self._points.count, closes=True, fenced=self._points.fenced)

    def _open(self) -> None:
        self._mirror = Points()
        sensitivity = copy(self._sensitivity)
        self._search = Search(
            self._mirror, self._schedule, sensitivity, lambda _: None, self._report
        )
        self._steps = self._search.run()

    def _take(self, stop: int, closes: bool, fenced: bool) -> None:
        if stop > self._taken:
            time_s, signal = self._points.rows(self._taken, stop)
            self._mirror.append(time_s, -signal)
            self._taken = stop
        self._mirror.ended, self._mirror.fenced = closes, fenced
        next(self._steps, None)

    def _report(self, peak: Peak) -> None:
        if self._schedule.at(peak.retention_time_s).negative_peaks:
            self._pass_on(turned_over(peak))
