"""Where a crest, or a run of fused crests, leaves the baseline and comes back to it.

A line is lowered from the steepest points until it touches the trace on both sides. Noise stops
that while some of the peak is left, and more of a small peak than of a large one. So the bounds
go on to where the peak's own shape says that it ends, which keeps area in step with amount.
"""

from dataclasses import dataclass

from acqd.integration.clusters import Clusters
from acqd.integration.crests import Crest
from acqd.integration.points import Waits
from acqd.integration.sensitivity import Sensitivity

LOOK_BACK = 60  # clusters before the trigger in which Star seeks the start
TOUCH = 0.005  # share of a flank's steepest slope at which it has reached the baseline
# A flank that is nearly down, and whose slope has barely eased over the latter half of its
# length, has run out onto a curved baseline.
NEARLY_DOWN, EASING = 0.05, 0.3
# A Gaussian is at a tenth of its height 1.82 half-widths from the apex, and at a thousandth
# 1.6 times that difference further on. What a flank has over this ratio is an exponential tail,
# which needs four times as much again.
GAUSSIAN_RATIO, GAUSSIAN_REACH, TAIL_REACH = 1.82, 1.6, 4.0
TAIL_VISIBLE = 100  # height over noise from which the tenth of the height is well measured


@dataclass(slots=True)
class Outline:
    start: int  # clusters where the line touches
    end: int
    gradient: float
    height: float = 0.0  # of the last crest above the line
    reach_start: float = 0.0  # clusters, by the shape
    reach_end: float = 0.0


def outline(
    clusters: Clusters,
    sensitivity: Sensitivity,
    crests: tuple[Crest, Crest],
    inner: tuple[int, int],
    floor: int,
    drift: float,
) -> Waits[Outline]:
    """Widen the clusters `inner` around the first and last of `crests`, but not below `floor`."""
    time, level, slope = clusters.time, clusters.level, clusters.slope
    first, last = crests
    start, end = max(inner[0], floor), inner[1]
    least = sensitivity.threshold / 2
    floor = max(floor, _earliest_start(clusters, first.rise, max(drift, 0) + 2 * least))
    left_open = right_open = moved = True
    while moved:
        moved = False
        gradient = (level[end] - level[start]) / (time[end] - time[start]) if end > start else 0.0
        left = slope[start] - gradient
        if left_open and start > floor and left > max(least, TOUCH * (slope[first.rise] - gradient)):
            start, moved = start - 1, True
            if _stalled(clusters, first.rise, start, end, left, drift):
                start, left_open = (start + first.rise) // 2, False
        right = gradient - slope[end]
        if right_open and right > max(least, TOUCH * (gradient - slope[last.fall])):
            if end + 1 >= len(slope) and not (yield from clusters.wait(end + 1)):
                right_open = False
                continue
            end, moved = end + 1, True
            if _stalled(clusters, last.fall, end, start, right, drift):
                end, right_open = (end + last.fall + 1) // 2, False
    gradient = (level[end] - level[start]) / (time[end] - time[start]) if end > start else 0.0
    found = Outline(start, end, gradient)
    noise = sensitivity.cluster_noise
    found.height, found.reach_start = _reach(clusters, found, first, -1, noise)
    found.height, found.reach_end = _reach(clusters, found, last, 1, noise)
    return found


def _earliest_start(clusters: Clusters, rise: int, trigger_slope: float) -> int:
    slope, trigger = clusters.slope, rise
    while trigger > 0 and slope[trigger - 1] > trigger_slope:
        trigger -= 1
    return trigger - LOOK_BACK


def _stalled(
    clusters: Clusters, steepest: int, foot: int, other: int, excess: float, drift: float
) -> bool:
    """Whether the flank from `steepest` to `foot` has turned into baseline."""
    slope, length = clusters.slope, foot - steepest
    if abs(length) < 4:
        return False
    eased = slope[foot] - slope[steepest + length // 2]
    if (eased if length > 0 else -eased) > EASING * excess:
        return False
    if abs(slope[foot] - slope[steepest]) < excess:
        return False  # still more than half as steep as it ever was
    time, level = clusters.time, clusters.level
    base = level[other] - drift * time[other]
    left_over = level[foot] - drift * time[foot] - base
    return left_over < NEARLY_DOWN * (level[steepest] - drift * time[steepest] - base)


def _reach(
    clusters: Clusters, line: Outline, crest: Crest, side: int, noise: float
) -> tuple[float, float]:
    """A crest's height above the line, and where its flank on one side dies away."""
    time, level = clusters.time, clusters.level
    gradient, base = line.gradient, level[line.start] - line.gradient * time[line.start]
    height, apex = max(
        (level[i] - gradient * time[i] - base, i) for i in range(crest.core_start, crest.core_end + 1)
    )
    foot = line.end if side > 0 else line.start
    if height <= 0:
        return 0.0, foot
    distances, i, above = [], apex, height
    for part in (height / 2, height / 10):
        while (foot - i) * side > 0:
            below = level[i + side] - gradient * time[i + side] - base
            if below < part:
                break
            i, above = i + side, below
        else:
            return height, foot
        distances.append(abs(i - apex) + (above - part) / (above - below))
    half, tenth = distances
    trust = min(1.0, height / (TAIL_VISIBLE * noise)) if noise else 1.0
    tail = max(0.0, tenth - GAUSSIAN_RATIO * half) * trust
    tenth = max(tenth, (1 - trust) * GAUSSIAN_RATIO * half)
    return height, apex + side * (tenth + GAUSSIAN_REACH * (tenth - half) + TAIL_REACH * tail)
