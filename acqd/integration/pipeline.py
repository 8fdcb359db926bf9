"""The way of a run's points: conditioning, search, marks, reporting and names."""

from collections.abc import Callable
from math import inf, sqrt

import numpy as np

from acqd.integration.conditioning import Conditioning, spacing
from acqd.integration.identification import Namer, Shift
from acqd.integration.marks import Marker
from acqd.integration.reporting import Reporting
from acqd.integration.results import Peak, Trigger
from acqd.integration.schedule import Schedule
from acqd.integration.sections import Sections
from acqd.integration.sensitivity import Sensitivity
from acqd.trace import Array


class Pipeline:
    """Runs a method whose width and noise are known. `interval_s` is that of the raw points."""

    def __init__(
        self,
        schedule: Schedule,
        start_s: float,
        interval_s: float,
        marker: Marker,
        segments_s: list[float],
    ) -> None:
        self._events: list[Trigger | Peak] = []
        self._peaks: list[Peak] = []
        wider = spacing(schedule.method)
        self.sensitivity = Sensitivity(schedule.at(start_s), interval_s * wider)
        self._conditioning = Conditioning(schedule, self.sensitivity.point_noise * sqrt(wider))
        self._sections = Sections(schedule, self.sensitivity, self._events.append, self._measured)
        self._marker = marker
        self._reporting = Reporting(schedule, segments_s, self._report)
        self._namer = Namer(schedule.method)

    @property
    def subtracted(self) -> Callable[[Array], Array] | None:
        return self._conditioning.subtracted if self._conditioning.backgrounds else None

    def feed(self, time_s: Array, signal: Array, last: bool) -> list[Trigger | Peak]:
        time_s, signal, spikes_s = self._conditioning.despike(time_s, signal, last)
        self._marker.feed(time_s, signal, spikes_s)
        time_s, signal = self._conditioning.shape(time_s, signal, last)
        self._reporting.feed(time_s, signal, last)
        self._sections.feed(time_s, signal, last)
        if last:
            self._reporting.settle(inf)
        elif len(time_s):
            settled_s = self._sections.settled_s
            self._reporting.settle(settled_s)
            self._marker.forget(settled_s)
        events = self._events.copy()
        self._events.clear()
        return events

    def peaks(self, shift: Shift | None) -> list[Peak]:
        return self._namer.final(sorted(self._peaks, key=lambda peak: peak.retention_time_s), shift)

    def _measured(self, peak: Peak) -> None:
        if subtracted := self.subtracted:
            start, end = subtracted(np.array((peak.start_s, peak.end_s))).tolist()
            peak = peak._replace(
                baseline_start=peak.baseline_start + start, baseline_end=peak.baseline_end + end
            )
        self._reporting.add(self._marker.marked(peak))

    def _report(self, peak: Peak) -> None:
        self._peaks.append(peak)
        if named := self._namer.provisional(peak):
            self._events.append(named)
