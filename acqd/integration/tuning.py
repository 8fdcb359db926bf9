"""Derive a method's width and noise from a whole trace."""

from math import log2
from statistics import median
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from acqd.integration import conditioning
from acqd.integration.blocks import checked, sample_interval
from acqd.integration.clusters import Scale
from acqd.integration.method import Method, TimedEvent
from acqd.integration.noise_monitor import least_noise, point_noise, quietest_slope_noise, slope_noise
from acqd.trace import Array

FEWEST_CLUSTERS = 48
SIGHTING = 7
STRONG = 40
STRONG_FACTOR = 0.6


class Sighting(NamedTuple):
    time_s: float
    width_s: float
    strength: float


def tune(time_s: ArrayLike, signal: ArrayLike, method: Method | None = None) -> Method:
    """A method for this trace: `method`, with whatever it leaves unset filled in."""
    method = method or Method()
    if method.width_s is not None and method.noise is not None:
        return method
    time, values = checked(time_s, signal)
    interval_s = sample_interval(time)
    rows = np.stack((time, values))
    finest = Scale.for_width(3 * interval_s, interval_s)
    if len(time) < 12:
        return method.changed(width_s=3 * interval_s, noise=least_noise(values, finest))
    rough = max(quietest_slope_noise(finest.differentiate(rows)[1]) / slope_noise(1, finest), least_noise(values, finest))
    for stage in conditioning.stages(method, point_noise(rough, interval_s)):
        time, values = stage.feed(time, values, True)
    rows = np.stack((time, values))
    step_floor = least_noise(values, finest) * slope_noise(1, finest) * 3
    noises: dict[float, float] = {}
    sightings: list[Sighting] = []
    ceiling = np.inf
    points = 3
    while True:
        scale = Scale.for_width(points * interval_s, interval_s)
        count = len(time) // scale.size
        if noises and count < FEWEST_CLUSTERS:
            break
        clusters, slope = scale.differentiate(rows[:, : count * scale.size])
        ceiling = min(ceiling, quietest_slope_noise(slope))
        level = max(ceiling, step_floor / ((2 * scale.reach + 1) * scale.size))
        noises[points * interval_s] = level / slope_noise(1, scale)
        sightings += _sightings(clusters[0, scale.reach :], slope, level, scale, sightings)
        points = 10 if points == 3 else points * 2
    sightings.sort()
    steps = _programme(sightings, interval_s) or [(time[0], 40 * interval_s)]
    widths = np.log(list(noises))
    def noise_at(width_s: float) -> float:
        return float(np.interp(np.log(width_s), widths, list(noises.values())))
    first = method.width_s or _round(steps[0][1])
    events = tuple(TimedEvent(start_s=_round(t, 5), width_s=_round(w), noise=_round(noise_at(w))) for t, w in steps[1:])
    if method.width_s:
        return method.changed(noise=_round(noise_at(first)))
    return method.changed(width_s=first, noise=_round(noise_at(first)) if method.noise is None else method.noise, update_width=False, events=method.events + events)


def _round(value: float, digits: int = 3) -> float:
    return float(f"{value:.{digits}g}")


def _sightings(time: Array, slope: Array, noise: float, scale: Scale, finer: list[Sighting]) -> list[Sighting]:
    """Crests at this scale: the slope falls from a clear maximum to a clear minimum."""
    change = np.diff(slope)
    turns = np.flatnonzero((change[:-1] > 0) != (change[1:] > 0)) + 1
    rise, fall = turns[:-1], turns[1:]
    swing = slope[rise] - slope[fall]
    balanced = np.minimum(slope[rise], -slope[fall]) > 0.1 * swing
    keep = (swing > 2 * SIGHTING * noise) & balanced & (fall - rise <= 2.2 * scale.per_width)
    known = np.sort([s.time_s for s in finer])
    rise, fall, swing = rise[keep], fall[keep], swing[keep]
    new = np.searchsorted(known, time[rise]) == np.searchsorted(known, time[fall])
    blur = (2 * scale.reach + 1) * scale.size * scale.interval_s / 2.3
    found = []
    for a, b, s in zip(time[rise[new]].tolist(), time[fall[new]].tolist(), swing[new].tolist(), strict=True):
        width = 1.18 * max((b - a) ** 2 - blur**2, (b - a) ** 2 / 4) ** 0.5
        strength = s / 2 / max(noise, 1e-300) * (width / (scale.per_width * scale.size * scale.interval_s)) ** 1.5
        found.append(Sighting((a + b) / 2, width, strength))
    return found


def _programme(sightings: list[Sighting], interval_s: float) -> list[tuple[float, float]]:
    wanted = [max(3 * interval_s, s.width_s * (STRONG_FACTOR if s.strength > STRONG else 1)) for s in sightings]
    steps: list[tuple[float, list[float]]] = []
    for i, s in enumerate(sightings):
        local = median(wanted[max(0, i - 2) : i + 3])
        if not steps:
            steps.append((s.time_s, [local]))
        elif abs(log2(local / steps[-1][1][0])) > 1:
            steps.append(((s.time_s + sightings[i - 1].time_s) / 2, [local]))
        else:
            steps[-1][1].append(local)
    return [(t, median(ws)) for t, ws in steps]
