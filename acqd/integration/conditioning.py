"""What is done to the points before peaks are sought. The stored points are never changed."""

from collections.abc import Callable
from functools import partial
from typing import Protocol

import numpy as np

from acqd.integration.background import Background, Blank, Trend
from acqd.integration.filters import (
    Bunching,
    Filter,
    Midpoints,
    Sliding,
    smoothing_filter,
    spike_filter,
)
from acqd.integration.method import Method
from acqd.integration.parameters import Parameters
from acqd.integration.schedule import Schedule
from acqd.trace import Array


class Stage(Protocol):
    def feed(self, time_s: Array, signal: Array, last: bool) -> tuple[Array, Array]: ...


def spacing(method: Method) -> float:
    """The interval of the conditioned points over that of the raw ones."""
    return method.bunch / 2 if method.interpolate else method.bunch


class Conditioning:
    """The stages that a method asks for, in order. `point_noise` is that of the raw points."""

    def __init__(self, schedule: Schedule, point_noise: float) -> None:
        method = schedule.method
        self.backgrounds: list[Background] = []
        if blank := method.blank_run:
            self.backgrounds.append(Blank(blank.start_s, blank.end_s, blank.signal))
        if len(points := schedule.actions("baseline-point")) > 1:
            self.backgrounds.append(Trend([event.start_s for event in points]))
        self._spikes = _sliding(schedule, partial(spike_filter, point_noise=point_noise))
        stages: list[Stage | None] = [
            _sliding(schedule, smoothing_filter),
            Bunching(method.bunch) if method.bunch > 1 else None,
            Midpoints() if method.interpolate else None,
            *self.backgrounds,
        ]
        self._stages = [stage for stage in stages if stage]

    def despike(self, time_s: Array, signal: Array, last: bool) -> tuple[Array, Array, list[float]]:
        """The first stage, and the times of the spikes that it removed."""
        if self._spikes is None:
            return time_s, signal, []
        return *self._spikes.feed(time_s, signal, last), self._spikes.changed_s()

    def shape(self, time_s: Array, signal: Array, last: bool) -> tuple[Array, Array]:
        """All the other stages."""
        for stage in self._stages:
            time_s, signal = stage.feed(time_s, signal, last)
        return time_s, signal

    def subtracted(self, time_s: Array) -> Array:
        return sum((curve.at(time_s) for curve in self.backgrounds), np.zeros(len(time_s)))


def conditioned(
    time_s: Array, signal: Array, method: Method, point_noise: float
) -> tuple[Array, Array]:
    """A whole trace as the search sees it."""
    conditioning = Conditioning(Schedule(method), point_noise)
    time_s, signal, _ = conditioning.despike(time_s, signal, last=True)
    return conditioning.shape(time_s, signal, last=True)


def _sliding(schedule: Schedule, choose: Callable[[Parameters], Filter | None]) -> Sliding | None:
    filters = [(start_s, choose(parameters)) for start_s, parameters in schedule.stretches]
    return Sliding(filters) if any(chosen for _, chosen in filters) else None
