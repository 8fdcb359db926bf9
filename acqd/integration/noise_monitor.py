"""Noise, as the RMS of the first derivative between neighbouring points.

Filtered noise differs little from one point to the next, yet wanders as far as any over the
width of a peak. So noise is also measured on cluster points, and stated as that of the white
noise that would wander as much.
"""

from math import sqrt

import numpy as np

from acqd.integration.clusters import Scale
from acqd.trace import Array

RMS_PER_MEDIAN = 1.4826  # of the magnitudes of normal noise
RMS_PER_QUARTILE = 3.138
OUTLIER = 5  # times the RMS; beyond this is a spike or a peak, not noise
FEWEST_CLUSTERS = 12  # fewer give no usable RMS
ROUNDING = 1e-9  # of the signal's level; less than this is arithmetic, not signal
# Noise is judged in stretches of this many clusters, of which at least the quietest share are
# taken to be baseline; those within a factor of them are too.
STRETCH, QUIET_SHARE, QUIET_FACTOR = 32, 0.15, 2.6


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
    return recent_slope_noise(signal.tolist(), Scale(1, 1, 2, interval_s)) * 2


def recent_slope_noise(levels: list[float], scale: Scale) -> float:
    """The slope noise of some cluster points, of which up to half may be peaks."""
    bends = sorted(
        abs(a - 2 * b + c) for a, b, c in zip(levels, levels[2:], levels[4:], strict=False)
    )
    if not bends:
        return 0.0
    return RMS_PER_QUARTILE * bends[len(bends) // 4] * sqrt(scale.size / 6) * scale.slope_gain


def quietest_slope_noise(slope: Array) -> float:
    """The RMS slope in those stretches of a whole trace that are baseline."""
    length = min(STRETCH, max(STRETCH // 4, len(slope) // FEWEST_CLUSTERS))
    spread = slope[: len(slope) // length * length].reshape(-1, length).var(axis=1)
    spread = np.sort(spread[spread > 0])  # a constant stretch is padding or a clipped top
    if not len(spread):
        return 0.0
    quiet = spread[spread <= QUIET_FACTOR**2 * spread[int(QUIET_SHARE * len(spread))]]
    return sqrt(quiet.mean())


def least_noise(signal: Array, scale: Scale, lsb: float | None = None) -> float:
    """A floor for the noise, such that a step of one least significant bit is no peak."""
    if lsb is None:
        steps = np.abs(np.diff(signal))
        lsb = float(steps.min(where=steps > 0, initial=np.inf))
        if np.array_equal(signal, np.round(signal)):
            lsb = 1.0
        elif np.count_nonzero(steps == lsb) < 3:
            lsb = 0.0
    step = max(lsb, ROUNDING * float(np.abs(signal).max(initial=0)))
    step_slope = step * 1.5 / ((2 * scale.reach + 1) * scale.size * scale.interval_s)
    return step_slope / 3 / slope_noise(1, scale)


def _rms(values: Array) -> float:
    off = np.abs(values - np.median(values))
    limit = OUTLIER * RMS_PER_MEDIAN * float(np.median(off))
    return float(np.std(values[off <= limit] if limit else values))
