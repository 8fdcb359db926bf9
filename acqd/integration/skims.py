"""Skim small peaks off the tail of a large one. The area beneath them stays with the large one."""

from collections.abc import Callable

from acqd.integration.baselines import draw, split_at_low_valleys
from acqd.integration.drafts import Draft
from acqd.integration.points import Points

# A peak rides only if the tail beneath it is at least this share of its own height; a lower
# valley means that the two are nearly resolved, and a drop is closer to the truth.
LEAST_TAIL = 0.1


def by_height(parent: Draft, peak: Draft, points: Points, percent: float) -> bool:
    """Star's rule. The rider's height is taken above the tail that follows it."""
    height = peak.top.level - points.level(min(peak.reach[1], peak.end.point))
    height = min(max(height, peak.own_height), peak.height)
    on_tail = peak.baseline.below(max(peak.start, peak.feet[0])) > LEAST_TAIL * height
    return on_tail and height < percent / 100 * parent.height


def skim(drafts: list[Draft], rides: Callable[[Draft, Draft], bool], noise: float) -> list[Draft]:
    """Turn riders into children of their parents, and return the peaks that are left."""
    parents = [drafts[0]]
    for draft in drafts[1:]:
        parent = parents[-1]
        if rides(parent, draft):
            parent.riders.append(draft)
            parent.end, parent.end_code = draft.end, draft.end_code
        else:
            parents.append(draft)
    for parent in parents:
        for run in _fused_runs(parent.riders):
            run[0].start = max(run[0].start, run[0].feet[0])
            run[-1].end = min(run[-1].end, run[-1].feet[1])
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
