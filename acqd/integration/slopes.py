"""The slope and its thresholds, written down while the detector works."""

from typing import NamedTuple

import numpy as np

from acqd.integration.crests import CrestFinder
from acqd.integration.detector import Detector
from acqd.integration.pipeline import Pipeline
from acqd.trace import Array


class Slopes(NamedTuple):
    """One value for each cluster point that was searched. Slopes are in signal unit per second."""

    time_s: Array
    slope: Array
    curvature: Array  # the slope's own slope; the detector judges the turns of the slope instead
    rising: Array  # a slope above this triggers
    falling: Array  # a slope below this is a falling flank
    width_s: Array  # the width at which peaks were sought


class _Look(NamedTuple):
    """What held when a finder set out from cluster `first`."""

    finder: CrestFinder
    first: int
    rising: float
    falling: float
    width_s: float


class WatchedDetector(Detector):
    """Finds what `Detector` finds, and keeps what it saw in its search for positive peaks."""

    _looks: list[_Look] | None = None

    def slopes(self) -> Slopes:
        looks, parts, until_s = self._looks or [], [np.empty((len(Slopes._fields), 0))], np.inf
        stops: dict[CrestFinder, int] = {}
        # From the end, since a search that starts afresh goes back, and the later look counts.
        for look in reversed(looks):
            rows = _rows(look, stops.get(look.finder, look.finder.position))
            stops[look.finder] = look.first
            parts.append(rows[:, rows[0] < until_s])
            until_s = rows[0].min(initial=until_s)
        return Slopes(*np.hstack(parts[::-1]))

    def _begin(self, time_s: Array, signal: Array) -> Pipeline:
        pipeline = super()._begin(time_s, signal)
        looks: list[_Look] = []
        self._looks = looks
        own = pipeline.sensitivity

        def note(finder: CrestFinder) -> None:
            if finder.sensitivity is own:  # the search for negative peaks has a copy
                looks.append(_Look(finder, finder.position, *finder.limits(), own.width_s))

        own.witness = note
        return pipeline


def _rows(look: _Look, stop: int) -> Array:
    """With a cluster more on either side for the curvature, which is then left off."""
    clusters, before = look.finder.clusters, max(0, look.first - 1)
    wider = slice(before, min(stop + 1, len(clusters.slope), len(clusters.time)))
    time_s, slope = np.array(clusters.time[wider]), np.array(clusters.slope[wider])
    curvature = np.gradient(slope, time_s) if len(slope) > 1 else np.zeros(len(slope))
    held = (np.full(len(slope), value) for value in (look.rising, look.falling, look.width_s))
    rows: Array = np.stack([time_s, slope, curvature, *held])
    return rows[:, look.first - before : max(0, stop - before)]
