"""Measure a peak on its raw points, above its baseline."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from acqd.integration.drafts import Draft
from acqd.integration.gaussian_fit import fitted_top
from acqd.integration.marks import FLAT_POINTS
from acqd.integration.parameters import Parameters
from acqd.integration.points import Points
from acqd.integration.results import Peak
from acqd.trace import Array

# The derivative for the retention time is fitted over this share of the width on either side.
# A wider fit would move the apex of a tailing peak; a weak peak needs one all the same.
APEX_REACH, WEAK_APEX_REACH, WEAK = 0.12, 0.4, 100
# A shoulder of a few points can be placed one point off. A crest this many times higher is its top.
MISSED_TOP = 2


def measure(
    draft: Draft, points: Points, noise: float, at: Callable[[float], Parameters]
) -> list[Peak]:
    """The peak and its riders. `at` gives the parameters for a time."""
    time, signal = points.rows(draft.start.point, draft.end.point + 1)
    if len(time) < 2:
        return []
    line = draft.baseline
    net = signal - (line.level + line.gradient * (time - line.time_s))
    riders = []
    for rider in draft.riders:
        riders += measure(rider, points, noise, at)
        first = draft.start.point
        under = slice(max(rider.start.point - first, 0), rider.end.point - first + 1)
        skim = rider.baseline
        net[under] = skim.at(time[under]) - line.at(time[under])
    area = float((net[1:] + net[:-1]) @ (time[1:] - time[:-1])) / 2
    on_flank = draft.shoulder and draft.code not in ("TS", "TF")
    top = min(max(draft.top.point - draft.start.point, 0), len(net) - 1)
    if not on_flank:  # the apex does not lie under or behind a rider on the tail
        tail = (rider.start.point for rider in draft.riders if rider.top > draft.top)
        top = int(
            net[: max(min(tail, default=draft.end.point) - draft.start.point, top) + 1].argmax()
        )
    elif 0 < (crest := int(net.argmax())) < len(net) - 1 and abs(crest - top) == 1:
        top = crest if net.item(crest) > MISSED_TOP * net.item(top) else top
    apex_s, height = time.item(top), net.item(top)
    if not on_flank:
        flat = _flat_top(time, signal, net, top) if height >= WEAK * noise else None
        apex_s, height, top = flat or _apex(time, net, top, noise)
    if area <= 0 or height <= 0:
        return riders
    parameters = at(apex_s)
    if parameters.gaussian_fit and not on_flank:
        fit = fitted_top(time, net, top, parameters.fit_rise, 1 - parameters.fit_fall)
        apex_s, height = fit or (apex_s, height)
    front, back = _half_widths(time, net, top, apex_s, height)
    start_s, end_s = time.item(0), time.item(-1)
    peak = Peak(
        apex_s,
        start_s,
        end_s,
        area,
        height,
        front + back,
        (back - front) / (front + back),
        height / max(noise, height * 1e-12),
        draft.code or draft.start_code + draft.end_code,
        line.at(start_s),
        line.at(end_s),
        None,
        draft.marks,
    )
    return [peak, *riders]


def turned_over(peak: Peak) -> Peak:
    """A peak of the mirrored trace, as the negative peak that it is."""
    return peak._replace(
        area=-peak.area,
        height=-peak.height,
        baseline_start=-peak.baseline_start,
        baseline_end=-peak.baseline_end,
        marks=(*peak.marks, "negative"),
    )


@lru_cache(maxsize=256)
def _ramp(reach: int) -> Array:
    return np.arange(-reach, reach + 1, dtype=float)


def _flat_top(time: Array, signal: Array, net: Array, top: int) -> tuple[float, float, int] | None:
    """The middle of a clipped top. That is level as recorded, but not above a sloping baseline."""
    first = last = top
    while first > 0 and signal.item(first - 1) == signal.item(top):
        first -= 1
    while last + 1 < len(signal) and signal.item(last + 1) == signal.item(top):
        last += 1
    if last - first + 1 < FLAT_POINTS:
        return None
    middle = (first + last) // 2
    return (time.item(first) + time.item(last)) / 2, net.item(middle), middle


def _apex(time: Array, net: Array, top: int, noise: float) -> tuple[float, float, int]:
    """Where the derivative crosses zero, and the higher of the two points beside that."""
    height = net.item(top)
    across = np.count_nonzero(net > height / 2)
    share = WEAK_APEX_REACH if height < WEAK * noise else APEX_REACH
    reach = max(1, int(share * across))
    first = max(0, top - 2 * reach - 1)
    near = net[first : top + 2 * reach + 2]
    if len(near) > 2 * reach + 1:
        slope = np.correlate(near, _ramp(reach)).tolist()
        for k in range(len(slope) - 1):
            if slope[k] > 0 >= slope[k + 1]:
                i, part = first + reach + k, slope[k] / (slope[k] - slope[k + 1])
                apex_s = time.item(i) + part * (time.item(i + 1) - time.item(i))
                top = i if net.item(i) >= net.item(i + 1) else i + 1
                return apex_s, net.item(top), top
    return time.item(top), height, top


def _half_widths(
    time: Array, net: Array, top: int, apex_s: float, height: float
) -> tuple[float, float]:
    """From the apex to half height on either side. A side that a neighbour hides is mirrored."""
    half = height / 2
    below = net < half
    # Counting the points below half height, unlike seeking the first, is not biased by noise.
    before, after = int(np.count_nonzero(below[:top])), int(np.count_nonzero(below[top + 1 :]))
    front = back = 0.0
    if before and below.item(0):
        front = apex_s - _crossing(time, net, before - 1, half)
    if after and below.item(-1):
        back = _crossing(time, net, len(net) - after - 1, half) - apex_s
    if front > 0 and back > 0:
        return front, back
    known = max(front, back)
    if known <= 0:
        known = (time.item(-1) - time.item(0)) / 2
    return known, known


def _crossing(time: Array, net: Array, i: int, level: float) -> float:
    step = net.item(i + 1) - net.item(i)
    part = min(max((level - net.item(i)) / step, 0), 1) if step else 0.5
    return time.item(i) + part * (time.item(i + 1) - time.item(i))
