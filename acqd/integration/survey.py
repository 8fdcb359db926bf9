"""A quick look over a whole trace for its prominent peaks and their widths."""

from bisect import bisect_left
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from acqd.integration.noise_monitor import slope_noise
from acqd.integration.trace_noise import View
from acqd.trace import Array

PROMINENT = 5.5  # times the noise, for the gentler of a peak's two slopes
# The slope's spread in blocks of this many clusters stands for the noise where that is larger.
# The middle fifth of normal values spans 0.507 of their RMS, and peaks widen it by about a quarter.
BLOCK, SPREAD_PER_RMS = 200, 0.507 * 1.25
CLIMB_PER_WIDTH = 0.7  # a Gaussian's height over its steepest slope, in widths
WIDEST = 5  # slope windows; a broader peak is left to a coarser view
BLUR_PER_WINDOW = 0.53  # width that the slope's window adds, in quadrature
DWARFED = 3  # what a finer view saw on a peak so many times as tall was its roughness


class Sighting(NamedTuple):
    time_s: float
    width_s: float
    height: float
    strength: float  # slope over noise, at its own width


def survey(views: Iterable[View]) -> list[Sighting]:
    """Each peak once, in order of time, as the finest view that shows it clearly saw it."""
    seen: list[Sighting] = []
    for view in views:
        for sighting in _sightings(view):
            near_s = sighting.width_s + view.scale.window_s
            first = bisect_left(seen, (sighting.time_s - near_s,))
            stop = bisect_left(seen, (sighting.time_s + near_s,))
            if all(DWARFED * finer.height < sighting.height for finer in seen[first:stop]):
                seen[first:stop] = [sighting]
    return seen


def _sightings(view: View) -> Iterable[Sighting]:
    scale, noise = view.scale, slope_noise(view.noise, view.scale)
    rising, size = view.slope > 0, np.abs(view.slope)
    flanks = np.flatnonzero(np.append(True, rising[1:] != rising[:-1]))
    steepest = np.maximum.reduceat(size, flanks)
    climb = np.add.reduceat(size, flanks) * scale.size * scale.interval_s
    gentler = np.minimum(steepest[:-1], steepest[1:])
    local = np.maximum(noise, _local_noise(view.slope, flanks[1:]))
    for i in np.flatnonzero(rising[flanks[:-1]] & (gentler > PROMINENT * local)).tolist():
        up, down = climb.item(i), climb.item(i + 1)
        seen_s = min(up / steepest.item(i), down / steepest.item(i + 1)) / CLIMB_PER_WIDTH
        if seen_s <= WIDEST * scale.window_s:
            width_s = max(seen_s**2 - (BLUR_PER_WINDOW * scale.window_s) ** 2, seen_s**2 / 4) ** 0.5
            strength = gentler.item(i) / noise * (width_s / view.width_s) ** 1.5
            yield Sighting(view.time_s.item(flanks[i + 1]), width_s, min(up, down), strength)


def _local_noise(slope: Array, at: np.ndarray) -> Array:
    blocks = len(slope) // BLOCK
    if not blocks:
        return np.zeros(len(at))
    ordered = np.sort(slope[: blocks * BLOCK].reshape(blocks, BLOCK), axis=1)
    spread = (ordered[:, BLOCK * 3 // 5] - ordered[:, BLOCK * 2 // 5]) / SPREAD_PER_RMS
    noise: Array = spread[np.minimum(at // BLOCK, blocks - 1)]
    return noise
