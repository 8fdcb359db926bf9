"""A group's two ends, and the level baseline beyond each."""

from math import ceil, floor
from typing import NamedTuple

from acqd.integration.clusters import Clusters
from acqd.integration.crests import Crest
from acqd.integration.outline import TOUCH_END, Outline
from acqd.integration.points import Waits
from acqd.integration.sensitivity import Sensitivity

CALM = 0.004  # share of a flank's steepest slope by which the baseline's may stray
# A foot stands in a dip if it is lower than the other by this much noise and this share of the
# peak, and the trace beyond is at least half-way back up within so many widths.
DIP_NOISE, DIP_SHARE, DIP_WIDTHS = 6, 0.03, 2
# Noise can make the line touch a tail that still falls. Up to where its shape says that it ends,
# a fall may be steeper by so many thresholds.
TAIL_FALL = 1
STILL_RISING = 0.05  # share of the steepest slope, at the last point of a trace


class Foot(NamedTuple):
    """One end of a group, in clusters."""

    bound: int
    outer: int  # the baseline is averaged from the bound out to here


def start(
    clusters: Clusters, sensitivity: Sensitivity, crest: Crest, line: Outline, earliest: int
) -> Foot:
    slope, gradient = clusters.slope, line.gradient
    calm = max(sensitivity.threshold, CALM * (slope[crest.rise] - gradient))
    bound = min(line.start, floor(line.reach_start))
    outer, last = line.start, max(earliest, bound - crest.width)
    while outer > last and abs(slope[outer - 1] - gradient) <= calm:
        outer -= 1
    return Foot(max(bound, outer), outer)


def end(clusters: Clusters, sensitivity: Sensitivity, crest: Crest, line: Outline) -> Waits[Foot]:
    slope, gradient = clusters.slope, line.gradient
    calm = max(sensitivity.threshold, CALM * (gradient - slope[crest.fall]))
    bound = max(line.end, ceil(line.reach_end))
    outer, last = line.end, bound + crest.width
    while outer < last and (outer + 1 < len(slope) or (yield from clusters.wait(outer + 1))):
        falling = calm + (TAIL_FALL * sensitivity.threshold if outer < bound else 0)
        if not -falling <= slope[outer + 1] - gradient <= calm:
            break
        outer += 1
    return Foot(min(bound, outer), outer)


def above_dip_before(
    clusters: Clusters,
    sensitivity: Sensitivity,
    first: tuple[Crest, Outline],
    line: Outline,
    foot: Foot,
    earliest: int,
) -> Foot:
    """A peak that rises out of a dip starts where it passes the level of the baseline."""
    crest, alone = first
    level, far = clusters.level, clusters.level[line.end]
    if far - level[foot.bound] <= _least_depth(sensitivity, alone):
        return foot
    width = max(crest.width, clusters.scale.per_width)
    before = max(level[max(earliest, foot.bound - DIP_WIDTHS * width) : foot.bound + 1])
    return _climb(level, range(foot.bound, crest.core_end), before, far) or foot


def above_dip_after(
    clusters: Clusters,
    sensitivity: Sensitivity,
    last: tuple[Crest, Outline],
    line: Outline,
    foot: Foot,
) -> Waits[Foot]:
    """A peak that falls into a dip ends where it passes the level of the baseline."""
    crest, alone = last
    level, far = clusters.level, clusters.level[line.start]
    if far - level[foot.bound] <= _least_depth(sensitivity, alone):
        return foot
    stop = foot.bound + DIP_WIDTHS * max(crest.width, clusters.scale.per_width)
    yield from clusters.wait(stop)
    after = max(level[foot.bound : stop + 1])
    return _climb(level, range(foot.bound, crest.core_start, -1), after, far) or foot


def is_cut_short(clusters: Clusters, crest: Crest, foot: Foot, calm: float) -> bool:
    """Whether the trace ends on a crest or its tail. A slope within `calm` is baseline."""
    slope, last = clusters.slope, len(clusters.slope) - 1 - clusters.scale.reach
    if foot.bound < last - 1:
        return False
    steepest = max(abs(slope[crest.rise]), abs(slope[crest.fall]))
    falling = slope[-1] < -max(calm, TOUCH_END * steepest)
    return crest.fall >= last or falling or slope[-1] > STILL_RISING * steepest


def _least_depth(sensitivity: Sensitivity, alone: Outline) -> float:
    return max(DIP_NOISE * sensitivity.cluster_noise, DIP_SHARE * alone.height)


def _climb(level: list[float], flank: range, beyond: float, far: float) -> Foot | None:
    if not flank or beyond < (level[flank[0]] + far) / 2:
        return None  # the baseline stepped, and stayed there
    baseline = min(beyond, far)
    above = next((i for i in flank if level[i] >= baseline), flank[-1])
    below = above - flank.step if above != flank[0] else above
    nearest = above if level[above] - baseline < baseline - level[below] else below
    return Foot(nearest, nearest)
