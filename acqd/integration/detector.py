"""The incremental detector. It does no I/O and reads no clock."""

from collections.abc import Iterable
from math import inf

import numpy as np
from numpy.typing import ArrayLike

from acqd.errors import AcqdError
from acqd.integration.blocks import (
    INTERVAL_POINTS,
    checked,
    checked_segments,
    checked_with_holes,
    sample_interval,
)
from acqd.integration.clusters import Scale
from acqd.integration.conditioning import spacing
from acqd.integration.identification import Shift
from acqd.integration.marks import Marker
from acqd.integration.method import Method
from acqd.integration.noise_monitor import least_noise, monitor_noise, opening_noise
from acqd.integration.pipeline import Pipeline
from acqd.integration.points import Points
from acqd.integration.results import Integration, Peak, Trigger
from acqd.integration.schedule import Schedule
from acqd.integration.sensitivity import preset_width
from acqd.trace import Array

OPENING_POINTS = 64  # stand in for the noise monitor where there is none


class Detector:
    """Finds the peaks of one channel in one run, from blocks of any size.

    `segments_s` are the times at which the instrument changes its way of measuring.
    """

    def __init__(
        self,
        method: Method | None = None,
        *,
        monitor: tuple[ArrayLike, ArrayLike] | None = None,
        clip_level: float | None = None,
        lsb: float | None = None,
        run_type: str | None = None,
        segments_s: Iterable[float] = (),
    ) -> None:
        self._method = method or Method()
        self._monitor = checked(*monitor) if monitor else (np.empty(0), np.empty(0))
        self._lsb, self._run_type = lsb, run_type
        self._segments_s = checked_segments(segments_s)
        self._marker = Marker(clip_level)
        self._opening = Points()
        self._pipeline: Pipeline | None = None
        self._last_s = -inf
        self._finished = False

    def feed(self, time_s: ArrayLike, signal: ArrayLike) -> list[Trigger | Peak]:
        """Take the next points, and return what they have begun or settled."""
        time_s, signal, holes_s = checked_with_holes(time_s, signal, self._last_s)
        self._marker.note_holes(holes_s)
        return self._take(time_s, signal, last=False)

    def finish(self) -> list[Trigger | Peak]:
        """End the run. A peak that is still open is closed and marked `unfinished`."""
        return self._take(np.empty(0), np.empty(0), last=True)

    @property
    def expected_width_s(self) -> float | None:
        """The width that the next peak is sought at; None until the first points are in."""
        return self._pipeline.sensitivity.width_s if self._pipeline else None

    def result(self, *, shift: Shift | None = None) -> Integration:
        """The peaks so far. After `finish`, their names are final.

        `shift` is for a run that has references on other traces too.
        """
        pipeline, noise = self._pipeline, self._method.noise or 0.0
        if pipeline is None:
            return Integration([], noise, self._method)
        return Integration(pipeline.peaks(shift), noise, self._method, pipeline.subtracted)

    def _take(self, time_s: Array, signal: Array, last: bool) -> list[Trigger | Peak]:
        if self._finished:
            raise AcqdError("this run is finished; make a new Detector for the next")
        self._finished = last
        if len(time_s):
            self._last_s = time_s.item(-1)
        if self._pipeline is None:
            self._opening.append(time_s, signal)
            if self._opening.count < self._points_needed() and not last:
                return []
            time_s, signal = self._opening.rows(0, self._opening.count)
            self._opening = Points()
            self._pipeline = self._begin(time_s, signal)
        return self._pipeline.feed(time_s, signal, last)

    def _points_needed(self) -> int:
        known = self._method.noise is not None or len(self._monitor[0]) >= INTERVAL_POINTS
        return INTERVAL_POINTS if known else OPENING_POINTS

    def _begin(self, time_s: Array, signal: Array) -> Pipeline:
        interval_s = sample_interval(time_s)
        self._method = self._completed(signal[:OPENING_POINTS], interval_s)
        schedule = Schedule(self._method, self._run_type)
        start_s = time_s.item(0) if len(time_s) else 0.0
        return Pipeline(schedule, start_s, interval_s, self._marker, self._segments_s)

    def _completed(self, opening: Array, interval_s: float) -> Method:
        method = self._method
        width_s = method.width_s or preset_width(interval_s * spacing(method))
        if method.noise is not None:
            return method.completed(width_s=width_s)
        if len(self._monitor[0]) >= INTERVAL_POINTS:
            noise, quiet = monitor_noise(*self._monitor), self._monitor[1]
        else:
            noise, quiet = opening_noise(opening, interval_s), opening
        noise = max(noise, least_noise(quiet, Scale.for_width(width_s, interval_s), self._lsb))
        # Measured on raw points, as a short window leaves too few once it is bunched, and smoothed
        # ones hide how far they wander. A mean of n has 1/sqrt(n) the noise, n times as far apart.
        noise /= spacing(method) ** 1.5
        return method.completed(width_s=width_s, noise=noise, follow_noise=True)
