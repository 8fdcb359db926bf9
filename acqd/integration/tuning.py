"""Derive a method's width, noise and threshold from a whole trace."""

from functools import partial
from math import log, log2, sqrt
from statistics import median
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from acqd.integration import conditioning
from acqd.integration.blocks import checked, sample_interval
from acqd.integration.clusters import CLUSTERS_PER_WIDTH
from acqd.integration.events import TimedEvent
from acqd.integration.method import Method
from acqd.integration.noise_monitor import point_noise
from acqd.integration.sensitivity import preset_width
from acqd.integration.survey import Sighting, survey
from acqd.integration.trace_noise import FINEST_POINTS, View, views
from acqd.integration.width_noise import with_noises

FEWEST_POINTS = 5  # fewer cannot show a peak
# Peaks this far above the noise are sought at a little less than their width, which keeps close
# neighbours apart. Weaker ones need all of their width to stand out.
STRONG, STRONG_WIDTH = 40, 0.8
NEIGHBOURS = 2  # on either side, so that one odd peak does not change the width
LEAST_THRESHOLD = 3.5


def tune(time_s: ArrayLike, signal: ArrayLike, method: Method | None = None) -> Method:
    """A method for this trace: `method`, with whatever it leaves unset filled in."""
    method = method or Method()
    if method.width_s is not None and method.noise is not None:
        return method
    time, values = checked(time_s, signal)
    if len(time) < FEWEST_POINTS:
        return method.completed(width_s=preset_width(sample_interval(time)), noise=0.0)
    interval_s = sample_interval(time)
    noise = point_noise(next(views(time, values, interval_s)).noise, interval_s)
    time, values = conditioning.conditioned(time, values, method, noise)
    if len(time) < FEWEST_POINTS:
        return method.completed(width_s=preset_width(sample_interval(time)), noise=0.0)
    seen = list(views(time, values, sample_interval(time)))
    derived: dict[str, Any] = {"width_s": method.width_s}
    changes: list[TimedEvent] = []
    if method.width_s is None:
        derived["width_s"], program = _widths(survey(seen), seen[0].scale.interval_s)
        if method.given().get("update_width") is None and not method.programs_width:
            derived["update_width"], changes = False, program
    tuned = method.changed(events=(*changes, *method.events)) if changes else method
    if method.noise is None:
        derived |= {"noise": _noise_at(derived["width_s"], seen), "follow_noise": True}
        derived["threshold"] = _threshold((time[-1] - time[0]) / derived["width_s"])
        return with_noises(tuned.completed(**derived), partial(_noise_at, seen=seen))
    return tuned.completed(**derived)


def _widths(sightings: list[Sighting], interval_s: float) -> tuple[float, list[TimedEvent]]:
    """The first width, and a change wherever the peaks have become twice or half as wide."""
    if not sightings:
        return _rounded(preset_width(interval_s)), []
    wanted = [s.width_s * (STRONG_WIDTH if s.strength > STRONG else 1) for s in sightings]
    stretches: list[tuple[float, list[float]]] = []
    for i, sighting in enumerate(sightings):
        width_s = median(wanted[max(0, i - NEIGHBOURS) : i + NEIGHBOURS + 1])
        width_s = max(width_s, FINEST_POINTS * interval_s)
        if not stretches or abs(log2(width_s / stretches[-1][1][0])) > 1:
            stretches.append(((sightings[i - 1].time_s + sighting.time_s) / 2, []))
        stretches[-1][1].append(width_s)
    first, *changes = (
        TimedEvent(start_s=round(start_s, 2), width_s=_rounded(median(widths)))
        for start_s, widths in stretches
    )
    assert first.width_s
    return first.width_s, changes


def _noise_at(width_s: float, seen: list[View]) -> float:
    widths, noises = [log(view.width_s) for view in seen], [view.noise for view in seen]
    return _rounded(float(np.interp(log(width_s), widths, noises)))


def _threshold(widths: float) -> float:
    """What the largest of so many normal slopes comes to: a longer run gives noise more tries."""
    return max(LEAST_THRESHOLD, round(sqrt(2 * log(max(1, CLUSTERS_PER_WIDTH * widths))), 1))


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")
