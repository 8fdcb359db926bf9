"""Peaks whose apex, height, width and area are known exactly."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from acqd.trace import Array

# Beyond these a peak is under 1e-12 of its height.
REACH_SIGMAS = 8.0
REACH_TAILS = 28.0
# Less tailing than this cannot be told from a Gaussian, and overflows the formula.
LEAST_TAILING = 0.05
# Enough halvings to reach the precision of a float.
BISECTIONS = 60

# The standard library's, which spares a simulated station the import of scipy.
_erfc = np.vectorize(math.erfc, otypes=[np.float64])


@dataclass(frozen=True)
class TruePeak:
    """A Gaussian, exponentially modified if it tails, as it would be alone and unclipped."""

    name: str | None
    retention_time_s: float  # of the apex
    height: float
    width_s: float  # at half height
    tailing: float = 0.0  # the tail's time constant over the Gaussian's sigma

    @property
    def area(self) -> float:
        shape = _shape(self.tailing)
        return self.height / shape.height * self.width_s / shape.width

    def at(self, time_s: Array) -> Array:
        shape = _shape(self.tailing)
        x = (time_s - self.retention_time_s) * (shape.width / self.width_s) + shape.apex
        near = (x > -REACH_SIGMAS) & (x < _reach(self.tailing))
        signal = np.zeros(time_s.size)
        if near.any():
            signal[near] = self.height / shape.height * _density(x[near], self.tailing)
        return signal


@dataclass(frozen=True)
class _Shape:
    """The measures of a peak of unit area and unit sigma."""

    apex: float
    height: float
    width: float


@cache
def _shape(tailing: float) -> _Shape:
    def density(x: float, tailing: float = tailing) -> float:
        return float(_density(np.array([x]), tailing)[0])

    apex = 0.0
    if tailing >= LEAST_TAILING:
        # The apex of a modified Gaussian lies on the Gaussian it was made from.
        apex = _boundary(lambda x: density(x) < density(x, 0.0), 0.0, REACH_SIGMAS)
    height = density(apex)
    front = _boundary(lambda x: density(x) < height / 2, -REACH_SIGMAS, apex)
    back = _boundary(lambda x: density(x) > height / 2, apex, _reach(tailing))
    return _Shape(apex, height, back - front)


def _reach(tailing: float) -> float:
    return REACH_SIGMAS + REACH_TAILS * tailing


def _density(x: Array, tailing: float) -> Array:
    if tailing < LEAST_TAILING:
        return np.exp(-x * x / 2) / math.sqrt(2 * math.pi)
    rate = 1 / tailing
    onset: Array = _erfc((rate - x) / math.sqrt(2))
    return rate / 2 * np.exp(rate * (rate / 2 - x)) * onset


def _boundary(holds: Callable[[float], bool], low: float, high: float) -> float:
    """Where a condition that holds at `low` stops holding."""
    for _ in range(BISECTIONS):
        middle = (low + high) / 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return (low + high) / 2
