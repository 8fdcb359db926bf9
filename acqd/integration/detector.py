"""The incremental detector. It does no I/O and reads no clock."""

from math import inf

import numpy as np
from numpy.typing import ArrayLike

from acqd.errors import AcqdError
from acqd.integration import conditioning
from acqd.integration.blocks import INTERVAL_POINTS, checked, sample_interval
from acqd.integration.clusters import Scale
from acqd.integration.identification import identify
from acqd.integration.method import Method
from acqd.integration.noise_monitor import least_noise, monitor_noise, opening_noise
from acqd.integration.points import Points, Waits
from acqd.integration.results import Integration, Peak, Trigger
from acqd.integration.schedule import Schedule
from acqd.integration.search import Search
from acqd.integration.sensitivity import Sensitivity, preset_width
from acqd.trace import Array

OPENING_POINTS = 64  # stand in for the noise monitor where there is none


class Detector:
    """Finds the peaks of one channel in one run, from blocks of any size."""

    def __init__(
        self,
        method: Method | None = None,
        *,
        monitor: tuple[ArrayLike, ArrayLike] | None = None,
        clip_level: float | None = None,
        lsb: float | None = None,
        run_type: str | None = None,
    ) -> None:
        self._method = method or Method()
        self._monitor = checked(*monitor) if monitor else (np.empty(0), np.empty(0))
        self._lsb = lsb
        self._opening = Points()
        self._points = Points()
        self._stages: list[conditioning.Sliding] = []
        self._search: Waits[None] | None = None
        self._sensitivity: Sensitivity | None = None
        self._last_s = -inf
        self._events: list[Trigger | Peak] = []
        self._peaks: list[Peak] = []

    def feed(self, time_s: ArrayLike, signal: ArrayLike) -> list[Trigger | Peak]:
        """Take the next points, and return what they have begun or settled."""
        return self._take(*checked(time_s, signal, self._last_s), last=False)

    def finish(self) -> list[Trigger | Peak]:
        """End the run. A peak that is still open is closed and marked `unfinished`."""
        return self._take(np.empty(0), np.empty(0), last=True)

    @property
    def expected_width_s(self) -> float | None:
        """The width that the next peak is sought at; None until the first points are in."""
        return self._sensitivity.width_s if self._sensitivity else None

    def result(self) -> Integration:
        """The peaks so far. After `finish`, their names are final."""
        peaks = identify(self._peaks, self._method.compounds)
        return Integration(peaks, self._method.noise or 0.0, self._method)

    def _take(self, time_s: Array, signal: Array, last: bool) -> list[Trigger | Peak]:
        if self._points.ended:
            raise AcqdError("this run is finished; make a new Detector for the next")
        if len(time_s):
            self._last_s = time_s.item(-1)
        if self._search is None:
            self._opening.append(time_s, signal)
            if self._opening.count < self._points_needed() and not last:
                return []
            time_s, signal = self._opening.rows(0, self._opening.count)
            self._search = self._begin(time_s, signal)
        for stage in self._stages:
            time_s, signal = stage.feed(time_s, signal, last)
        self._points.append(time_s, signal)
        self._points.ended = last
        next(self._search, None)
        events = self._events.copy()
        self._events.clear()
        return events

    def _points_needed(self) -> int:
        known = self._method.noise is not None or len(self._monitor[0]) >= INTERVAL_POINTS
        return INTERVAL_POINTS if known else OPENING_POINTS

    def _begin(self, time_s: Array, signal: Array) -> Waits[None]:
        interval_s = sample_interval(time_s)
        self._method = self._completed(signal[:OPENING_POINTS], interval_s)
        schedule = Schedule(self._method)
        sensitivity = self._sensitivity = Sensitivity(
            schedule.at(time_s[0] if len(time_s) else 0), interval_s
        )
        self._stages = conditioning.stages(self._method, sensitivity.point_noise)
        return Search(self._points, schedule, sensitivity, self._events.append, self._report).run()

    def _completed(self, opening: Array, interval_s: float) -> Method:
        method = self._method
        width_s = method.width_s or preset_width(interval_s)
        if method.noise is not None:
            return method.completed(width_s=width_s)
        if len(self._monitor[0]) >= INTERVAL_POINTS:
            noise, quiet = monitor_noise(*self._monitor), self._monitor[1]
        else:
            noise, quiet = opening_noise(opening, interval_s), opening
        noise = max(noise, least_noise(quiet, Scale.for_width(width_s, interval_s), self._lsb))
        return method.completed(width_s=width_s, noise=noise, follow_noise=True)

    def _report(self, peak: Peak) -> None:
        self._peaks.append(peak)
        self._events += identify([peak], self._method.compounds)
