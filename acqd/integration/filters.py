"""The stages of conditioning that work on a point and its neighbours."""

from bisect import bisect_right
from collections.abc import Callable
from functools import partial
from math import inf
from typing import NamedTuple

import numpy as np

from acqd.dsp import spikes
from acqd.dsp.bunching import Buncher
from acqd.dsp.fir import boxcar
from acqd.dsp.smoothing import savitzky_golay, smoothed
from acqd.integration.parameters import Parameters
from acqd.trace import Array


class Filter(NamedTuple):
    function: Callable[[Array], Array]  # gives all but `reach` points at either end
    reach: int


def spike_filter(parameters: Parameters, point_noise: float) -> Filter | None:
    if not parameters.remove_spikes:
        return None
    if parameters.spike_factor is None:
        return Filter(partial(spikes.without_spikes, noise=point_noise), spikes.REACH)
    by_factor = partial(spikes.without_spikes_by_factor, factor=parameters.spike_factor)
    return Filter(by_factor, spikes.FACTOR_REACH)


def smoothing_filter(parameters: Parameters) -> Filter | None:
    if parameters.smoothing == "none":
        return None
    weights = boxcar if parameters.smoothing == "mean" else savitzky_golay
    points = parameters.smoothing_points
    return Filter(partial(smoothed, weights=weights(points)), points // 2)


class Sliding:
    """Runs over a stream the filter in force at each point. The run's ends pass unchanged."""

    def __init__(self, filters: list[tuple[float, Filter | None]]) -> None:
        self._starts_s = [-inf, *(start_s for start_s, _ in filters[1:]), inf]
        self._filters = [chosen for _, chosen in filters]
        self._reach = max(chosen.reach for chosen in self._filters if chosen)
        self._time = self._signal = self._before = self._after = np.empty(0)
        self._given_s = self._time
        self._given = 0  # of the points held

    def feed(self, time_s: Array, signal: Array, last: bool) -> tuple[Array, Array]:
        if len(self._time):
            time_s = np.concatenate((self._time, time_s))
            signal = np.concatenate((self._signal, signal))
        reach, first, count = self._reach, self._given, len(signal)
        result, stop = signal, count if last else first
        if count > 2 * reach:
            result = self._filtered(time_s, signal)
            stop, self._given = count if last else count - reach, reach
        self._time, self._signal = time_s[-2 * reach :].copy(), signal[-2 * reach :].copy()
        self._given_s = time_s[first:stop]
        self._before, self._after = signal[first:stop], result[first:stop]
        return self._given_s, self._after

    def changed_s(self) -> list[float]:
        """The times of the points that the last `feed` altered."""
        times_s: list[float] = self._given_s[self._before != self._after].tolist()
        return times_s

    def _filtered(self, time_s: Array, signal: Array) -> Array:
        result, first, end = signal.copy(), self._reach, len(signal) - self._reach
        while first < end:
            following = bisect_right(self._starts_s, time_s.item(first))
            stop = min(end, int(time_s.searchsorted(self._starts_s[following])))
            if chosen := self._filters[following - 1]:
                function, reach = chosen
                result[first:stop] = function(signal[first - reach : stop + reach])
            first = stop
        return result


class Bunching:
    """Means of time and signal. The run's last points are left out if they fill no bunch."""

    def __init__(self, size: int) -> None:
        self._time, self._signal = Buncher(size), Buncher(size)

    def feed(self, time_s: Array, signal: Array, last: bool) -> tuple[Array, Array]:
        return self._time.feed(time_s), self._signal.feed(signal)


class Midpoints:
    """Puts a point halfway between each two, which leaves every trapezoid area as it was."""

    def __init__(self) -> None:
        self._previous = np.empty((2, 0))

    def feed(self, time_s: Array, signal: Array, last: bool) -> tuple[Array, Array]:
        if not len(time_s):
            return time_s, signal
        held = self._previous.shape[1]
        rows = np.hstack((self._previous, (time_s, signal)))
        self._previous = rows[:, -1:].copy()
        dense = np.empty((2, 2 * rows.shape[1] - 1))
        dense[:, ::2], dense[:, 1::2] = rows, (rows[:, :-1] + rows[:, 1:]) / 2
        return dense[0, held:], dense[1, held:]
