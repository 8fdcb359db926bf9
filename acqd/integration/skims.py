"""Skim small peaks off the tail of a large one. The area beneath them stays with the large one."""

from collections.abc import Callable

import numpy as np

from acqd.integration.baselines import draw, split_at_low_valleys
from acqd.integration.drafts import Draft, Line
from acqd.integration.points import Points

# A peak rides only on a tail that matters: one that is at least this share of the peak's height
# where it begins, or still at this share of itself where the peak has died away. Otherwise the two
# are nearly resolved, and a drop is closer to the truth.
HIGH_TAIL, SLOW_TAIL = 1.0, 0.3
BROADER = 2  # a slow tail belongs to a peak that extends so many times as far as its rider
AREA_RATIO, SLOPE_RATIO = 0.1, 1.5  # Clarity's, where only the other is given


def by_height(parent: Draft, peak: Draft, points: Points, percent: float) -> bool:
    """Star's rule. The rider's height is taken above the tail that follows it."""
    height = peak.top.level - points.level(min(peak.reach[1], peak.end.point))
    height = min(max(height, peak.own_height), peak.height)
    before = peak.baseline.below(max(peak.start, peak.feet[0]))
    after = peak.baseline.below(min(peak.end, peak.feet[1]))
    broad = parent.reach[1] - parent.reach[0] > BROADER * (peak.reach[1] - peak.reach[0])
    slow = broad and after > SLOW_TAIL * before and peak.reach[1] < peak.end.point
    # Where the trace leaves it higher than it came, it stands on the front of the next peak.
    on_tail = after <= before and (before > HIGH_TAIL * height or slow)
    return (on_tail or percent == 100) and height < percent / 100 * parent.height


def by_ratios(
    parent: Draft, peak: Draft, points: Points, area: float | None, slope: float | None
) -> bool:
    """Clarity's rule. The parent's slope is taken over the rider's crest time before the drop."""
    area, slope = AREA_RATIO if area is None else area, SLOPE_RATIO if slope is None else slope
    if not area or not slope:
        return False
    before = points.nearest(peak.start.time_s - peak.core_s, parent.top.point, peak.start.point)
    drop = points.level(before) - peak.start.level
    tangent = drop / (peak.start.time_s - points.time(before) or 1)
    steep = -Line.through(peak.start, peak.end).gradient > slope * max(tangent, 0)
    return steep and _area(parent, points) > area * _area(peak, points)


def _area(draft: Draft, points: Points) -> float:
    time, signal = points.rows(draft.start.point, draft.end.point + 1)
    return float(np.trapezoid(signal - draft.baseline.at(time), time))


def skim(drafts: list[Draft], rides: Callable[[Draft, Draft], bool], noise: float) -> list[Draft]:
    """Turn riders into children of their parents, and return the peaks that are left."""
    parents = [drafts[0]]
    for draft in drafts[1:]:
        parent = parents[-1]
        if rides(parent, draft):
            parent.riders.append(draft)
            parent.mark(*draft.marks)
            parent.end, parent.end_code = draft.end, draft.end_code
        else:
            parents.append(draft)
    for parent in parents:
        earliest = parent.top
        for run in _fused_runs(parent.riders):
            # On a falling tail the tangent touches before the valley.
            run[0].start = max(earliest, run[0].feet[0])
            earliest = run[-1].end = min(run[-1].end, run[-1].feet[1])
            for part in split_at_low_valleys(run, noise):
                draw(part)
                for rider in part:
                    rider.code = "TS" if len(part) == 1 else "TF"
    return parents


def _fused_runs(riders: list[Draft]) -> list[list[Draft]]:
    runs: list[list[Draft]] = []
    for rider in riders:
        if runs and rider.reach[0] <= runs[-1][-1].reach[1]:
            runs[-1].append(rider)
        else:
            runs.append([rider])
    return runs
