"""Noise, as the RMS of the first derivative between neighbouring points.

Filtered noise differs little from one point to the next, yet wanders as far as any over the
width of a peak. So noise is also measured on cluster points, and stated as that of the white
noise that would wander as much.
"""

from math import sqrt

import numpy as np

from acqd.integration.clusters import Scale, bends
from acqd.trace import Array

RMS_PER_MEDIAN = 1.4826  # of the magnitudes of normal noise
RMS_PER_BEND = RMS_PER_MEDIAN / sqrt(70)  # the same for its fourth differences
OUTLIER = 5  # times the RMS; beyond this is a spike or a peak, not noise
FEWEST_CLUSTERS = 12  # fewer give no usable RMS
ROUNDING = 1e-9  # of the signal's level; less than this is arithmetic, not signal
FEWEST_STEPS = 3  # of the smallest size, to show that a signal is quantised
MIN_MONITOR_POINTS = 16  # the shortest window of a Varian GC; fewer say little of the noise


def point_noise(noise: float, interval_s: float) -> float:
    """RMS of the signal itself."""
    return noise * interval_s / sqrt(2)


def slope_noise(noise: float, scale: Scale) -> float:
    """RMS of the slope that the detector compares with its threshold."""
    return point_noise(noise, scale.interval_s) * scale.slope_gain


def monitor_noise(time_s: Array, signal: Array) -> float:
    """The noise of a short window of baseline, leaving out its drift and any spike."""
    if len(signal) < 3:
        return 0.0
    worst = _rms(np.diff(signal) / np.diff(time_s))
    interval_s, size = float(np.median(np.diff(time_s))), 2
    while len(signal) // size >= FEWEST_CLUSTERS:
        levels = signal[: len(signal) // size * size].reshape(-1, size).mean(axis=1)
        worst = max(worst, _rms(np.diff(levels)) * sqrt(size) / interval_s)
        size *= 2
    return worst


def opening_noise(signal: Array, interval_s: float) -> float:
    """The noise of a run's first points, among which there may be peaks."""
    return roughness(bends(signal).tolist()) / point_noise(1, interval_s)


def roughness(sizes: list[float]) -> float:
    """RMS noise of some points, from their `bends`."""
    return sorted(sizes)[len(sizes) // 2] * RMS_PER_BEND if sizes else 0.0


def least_noise(signal: Array, scale: Scale, lsb: float | None = None) -> float:
    """A floor for the noise, such that a step of one least significant bit is no peak."""
    step = max(lsb or _smallest_step(signal), ROUNDING * float(np.abs(signal).max(initial=0)))
    # The slope over such a step is 1.5 steps a window, which this makes three times the noise.
    return step / (2 * scale.window_s) / slope_noise(1, scale)


def _smallest_step(signal: Array) -> float:
    steps = np.abs(np.diff(signal))
    smallest = float(steps.min(where=steps > 0, initial=np.inf))
    dwells = np.count_nonzero(steps == 0) >= FEWEST_STEPS
    if (
        dwells
        and np.count_nonzero(steps < 1.01 * smallest) - np.count_nonzero(steps == 0) >= FEWEST_STEPS
    ):
        return smallest
    return float(np.array_equal(signal, np.round(signal)))


def _rms(values: Array) -> float:
    off = np.abs(values - np.median(values))
    limit = OUTLIER * RMS_PER_MEDIAN * float(np.median(off))
    return float(np.std(values[off <= limit] if limit else values))
