"""The stages of conditioning that subtract a curve: a blank run, or a trend."""

from typing import Protocol

import numpy as np

from acqd.integration.points import Points
from acqd.trace import Array


class Background(Protocol):
    def feed(self, time_s: Array, signal: Array, last: bool) -> tuple[Array, Array]: ...

    def at(self, time_s: Array) -> Array:
        """What was subtracted at times that have been passed on."""


class Blank:
    """Beyond its ends, a blank run keeps its first and its last level."""

    def __init__(self, start_s: float, end_s: float, signal: tuple[float, ...]) -> None:
        self._time, self._signal = np.linspace(start_s, end_s, len(signal)), np.array(signal)

    def feed(self, time_s: Array, signal: Array, last: bool) -> tuple[Array, Array]:
        return time_s, signal - self.at(time_s)

    def at(self, time_s: Array) -> Array:
        levels: Array = np.interp(time_s, self._time, self._signal)
        return levels


class Trend:
    """Straight lines through the first point at or after each of some times.

    Only the change since the first is subtracted, so that the points before it need not wait.
    """

    def __init__(self, times_s: list[float]) -> None:
        self._ahead_s = sorted(times_s, reverse=True)
        self._knots_s: list[float] = []
        self._levels: list[float] = []
        self._held = Points()

    def feed(self, time_s: Array, signal: Array, last: bool) -> tuple[Array, Array]:
        held = self._held
        before = held.count
        held.append(time_s, signal)
        stop = held.first if self._knots_s else held.count
        while self._ahead_s and len(time_s) and time_s.item(-1) >= self._ahead_s[-1]:
            knot = int(time_s.searchsorted(self._ahead_s.pop()))
            stop = before + knot + 1
            if time_s.item(knot) not in self._knots_s[-1:]:
                self._knots_s.append(time_s.item(knot))
                self._levels.append(signal.item(knot))
        time_s, signal = held.rows(held.first, stop if self._ahead_s and not last else held.count)
        held.forget(held.first + len(time_s))
        return time_s, signal - self.at(time_s)

    def at(self, time_s: Array) -> Array:
        if not self._levels:
            return np.zeros(len(time_s))
        return np.interp(time_s, self._knots_s, self._levels) - self._levels[0]
