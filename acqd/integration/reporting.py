"""From measured peaks to reported ones: their noise, then groups, then rejection."""

from collections import deque
from collections.abc import Callable
from math import inf

from acqd.integration.peak_groups import PeakGroups
from acqd.integration.peak_noise import Surroundings
from acqd.integration.rejection import judged
from acqd.integration.results import Peak
from acqd.integration.schedule import Schedule
from acqd.trace import Array


class Reporting:
    """Peaks leave in the order they came, so one that waits holds up those behind it."""

    def __init__(
        self, schedule: Schedule, segments_s: list[float], report: Callable[[Peak], None]
    ) -> None:
        self._schedule, self._report = schedule, report
        self._groups = PeakGroups(schedule.actions("group-peaks"))
        self._waiting: deque[Peak] = deque()
        self._surroundings = None
        if any(parameters.peak_noise != "baseline" for _, parameters in schedule.stretches):
            self._surroundings = Surroundings(segments_s, schedule.method.interpolate)

    def feed(self, time_s: Array, signal: Array, last: bool) -> None:
        """Take the conditioned points, before the search does."""
        if self._surroundings:
            self._surroundings.feed(time_s, signal, last)

    def add(self, peak: Peak) -> None:
        if self._schedule.at(peak.retention_time_s).reject_solvent:
            return
        self._waiting.append(peak)
        self._release(-inf)

    def settle(self, settled_s: float) -> None:
        """Every peak with an earlier retention time has been added."""
        settled_s = self._release(settled_s)
        if self._surroundings:
            self._surroundings.forget(settled_s)

    def _release(self, settled_s: float) -> float:
        while self._waiting and (peak := self._with_noise(self._waiting[0])):
            self._waiting.popleft()
            self._groups.add(peak)
        settled_s = min([settled_s, *(peak.retention_time_s for peak in self._waiting)])
        for peak in self._groups.release(settled_s):
            if reported := judged(peak, self._schedule.at(peak.retention_time_s)):
                self._report(reported)
        return settled_s

    def _with_noise(self, peak: Peak) -> Peak | None:
        """None while the points after the peak are still to come."""
        apex_s = peak.retention_time_s
        if not self._surroundings or (kind := self._schedule.at(apex_s).peak_noise) == "baseline":
            return peak
        if not self._surroundings.cover(apex_s):
            return None
        noise = self._surroundings.noise(apex_s, kind)
        return peak._replace(signal_to_noise=abs(peak.height) / noise) if noise else peak
