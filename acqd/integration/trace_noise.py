"""The noise of a whole trace, at each of the widths that the detector might use."""

from collections.abc import Iterator
from math import inf, sqrt
from typing import NamedTuple

import numpy as np

from acqd.integration.clusters import CLUSTERS_PER_WIDTH, Scale
from acqd.integration.noise_monitor import RMS_PER_MEDIAN, least_noise, slope_noise
from acqd.trace import Array

FINEST_POINTS = 3  # across the narrowest expected width
FEWEST_CLUSTERS = 48  # a coarser view says nothing about noise
# Noise is judged in stretches of up to this many clusters. The quietest share of them is taken to
# be baseline, and so is every stretch within a factor of that.
STRETCH, QUIET_SHARE, QUIET_FACTOR = 32, 0.02, 3.5
# In white noise, neighbouring minima differ by about its RMS. Twice that leaves room for chance.
VALLEY_MARGIN, FEWEST_VALLEYS = 2, 8


class View(NamedTuple):
    """The trace as the detector would see it at one expected width."""

    width_s: float
    scale: Scale
    time_s: Array
    slope: Array
    noise: float


def views(time_s: Array, signal: Array, interval_s: float) -> Iterator[View]:
    """From the finest, each about twice as coarse as the last."""
    rows = np.stack((time_s, signal))
    points, ceiling = FINEST_POINTS, inf
    while True:
        scale = Scale.for_width(points * interval_s, interval_s)
        count = len(signal) // scale.size
        if points > FINEST_POINTS and count < FEWEST_CLUSTERS:
            return
        clusters, slope = scale.differentiate(rows[:, : count * scale.size])
        if points == FINEST_POINTS:
            ceiling = _valley_noise(signal) * scale.slope_gain
            floor = least_noise(signal, scale) * slope_noise(1, scale) * scale.window_s
        # Averaging more never makes a slope noisier; what looks like that is peaks.
        ceiling = min(ceiling, _quietest(slope))
        noise = max(ceiling, floor / scale.window_s) / slope_noise(1, scale)
        yield View(points * interval_s, scale, clusters[0, scale.reach :], slope, noise)
        points = CLUSTERS_PER_WIDTH if points == FINEST_POINTS else 2 * points


def _quietest(slope: Array) -> float:
    length = min(STRETCH, max(STRETCH // 4, len(slope) // 12), len(slope))
    spread = slope[: len(slope) // length * length].reshape(-1, length).var(axis=1)
    spread = np.sort(spread[spread > 0])  # a constant stretch is padding or a clipped top
    if not len(spread):
        return 0.0
    limit = QUIET_FACTOR**2 * spread[int(QUIET_SHARE * len(spread))]
    return sqrt(spread[spread <= limit].mean())


def _valley_noise(signal: Array) -> float:
    """An upper bound that holds even for a trace so crowded that it has no baseline."""
    middle = signal[1:-1]
    valleys = middle[(middle < signal[:-2]) & (middle <= signal[2:])]
    if len(valleys) < FEWEST_VALLEYS:
        return inf
    return VALLEY_MARGIN * RMS_PER_MEDIAN * float(np.median(np.abs(np.diff(valleys)))) or inf
