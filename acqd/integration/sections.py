"""Cut a run into the stretches that are searched, forced to be a peak, or ignored."""

from collections.abc import Callable
from itertools import pairwise
from math import inf
from typing import NamedTuple

from acqd.integration.by_hand import forced_peak
from acqd.integration.negative import NegativeSearch
from acqd.integration.points import Points
from acqd.integration.results import Peak, Trigger
from acqd.integration.schedule import Schedule
from acqd.integration.search import Search
from acqd.integration.sensitivity import Sensitivity
from acqd.trace import Array


class Span(NamedTuple):
    start_s: float
    end_s: float
    forced: bool = False


def spans(schedule: Schedule) -> list[Span]:
    """In order of time. A forced peak stands even where points are otherwise ignored."""
    method = schedule.method
    forced, free_s = [], -inf
    for event in schedule.actions("force-peak"):
        if event.end_s is not None and event.end_s > free_s:  # no area counts twice
            forced.append(Span(max(event.start_s, free_s), event.end_s, True))
            free_s = event.end_s
    left_out = [
        Span(start_s, end_s)
        for (start_s, parameters), (end_s, _) in pairwise([*schedule.stretches, (inf, method)])
        if parameters.inhibit == "points"
    ]
    if method.integrate_from_s is not None:
        left_out.append(Span(-inf, method.integrate_from_s))
    if method.integrate_to_s is not None:
        left_out.append(Span(method.integrate_to_s, inf))
    searched, start_s = [], -inf
    for span in [*sorted(left_out + forced), Span(inf, inf)]:
        if span.start_s > start_s:
            searched.append(Span(start_s, span.start_s))
        start_s = max(start_s, span.end_s)
    return sorted(searched + forced)


class Sections:
    """Each stretch has points of its own, so no baseline crosses its ends."""

    def __init__(
        self,
        schedule: Schedule,
        sensitivity: Sensitivity,
        announce: Callable[[Trigger], None],
        report: Callable[[Peak], None],
    ) -> None:
        self._schedule, self._sensitivity = schedule, sensitivity
        self._announce, self._report = announce, report
        self._spans = spans(schedule)[::-1]
        self._open()

    @property
    def settled_s(self) -> float:
        """Every peak with an earlier retention time has been reported."""
        if not self._spans:
            return inf
        searches = (self._search, self._negative) if self._negative else (self._search,)
        return max(self._spans[-1].start_s, min(search.settled_s for search in searches))

    def feed(self, time_s: Array, signal: Array, last: bool) -> None:
        while self._spans:
            span = self._spans[-1]
            first, stop = (
                time_s.searchsorted(span.start_s),
                time_s.searchsorted(span.end_s, "right"),
            )
            self._points.append(time_s[first:stop], signal[first:stop])
            passed = bool(len(time_s)) and time_s.item(-1) >= span.end_s
            self._points.ended, self._points.fenced = passed or last, passed
            if not span.forced:
                next(self._steps, None)
            if not self._points.ended:
                return
            self._close(span)
            self._spans.pop()
            if self._spans:
                self._open()

    def _open(self) -> None:
        schedule, sensitivity = self._schedule, self._sensitivity
        self._points, self._negative = Points(), None
        if self._spans and self._spans[-1].start_s > -inf:
            sensitivity.use(schedule.at(self._spans[-1].start_s))
        if any(parameters.negative_peaks for _, parameters in schedule.stretches):
            self._negative = NegativeSearch(self._points, schedule, sensitivity, self._report)
        self._search = Search(
            self._points, schedule, sensitivity, self._announce, self._report, self._negative
        )
        self._steps = self._search.run()

    def _close(self, span: Span) -> None:
        if span.forced and self._points.count > 1:
            parameters = self._schedule.at((span.start_s + span.end_s) / 2)
            self._report(forced_peak(self._points, self._sensitivity.point_noise, parameters))
        elif self._negative:
            self._negative.finish()
