"""Divide a group into peaks, at its valleys and between shoulders."""

from itertools import pairwise
from math import ceil, floor

from acqd.integration.clusters import Clusters
from acqd.integration.crests import Crest
from acqd.integration.drafts import Draft, Line, Node
from acqd.integration.feet import Foot
from acqd.integration.grouping import TEXTURE_LEVEL, Group

BEND_SWINGS = 2  # of the slighter crest, within which the slope is past its bend


def partition(group: Group, clusters: Clusters, threshold: float) -> list[Draft]:
    crests = [member.crest for member in group.members]
    cuts = [_cut(clusters, a, b, group.gradient) for a, b in pairwise(crests)]
    start, end = _on_baseline(clusters, group, cuts)
    nodes = [start, *cuts, end]
    drafts = []
    for (crest, alone), start, end in zip(group.members, nodes, nodes[1:], strict=False):
        levels = clusters.level[crest.core_start : crest.core_end + 1]
        shoulder = not clusters.slope[crest.rise] > group.gradient > clusters.slope[crest.fall]
        top = crest.middle if shoulder else crest.core_start + levels.index(max(levels))
        drafts.append(
            Draft(
                start,
                _node(clusters, top),
                end,
                (_node(clusters, alone.start), _node(clusters, alone.end)),
                (clusters.point(floor(alone.reach_start)), clusters.point(ceil(alone.reach_end))),
                alone.height,
                clusters.time[crest.core_end] - clusters.time[crest.core_start],
                shoulder and len(crests) > 1,
                min(clusters.slope[crest.rise], -clusters.slope[crest.fall]) < threshold,
            )
        )
    for (a, b), (before, after) in zip(pairwise(crests), pairwise(drafts), strict=True):
        if not clusters.slope[a.fall] < group.gradient < clusters.slope[b.rise]:
            before.end_code = after.start_code = "P"
    if group.cut_short:
        drafts[-1].mark("inhibited" if clusters.points.fenced else "unfinished")
        drafts[-1].faint = False
    return drafts


def _node(clusters: Clusters, cluster: int) -> Node:
    point = clusters.point(cluster)
    level = clusters.level[cluster]
    time_s = clusters.points.time(point)
    slope = clusters.slope[cluster]
    return Node(point, time_s, level + slope * (time_s - clusters.time[cluster]))


def _cut(clusters: Clusters, before: Crest, after: Crest, gradient: float) -> Node:
    """The valley between two crests; where there is none, the sharpest bend."""
    time, level, slope = clusters.time, clusters.level, clusters.slope
    between = range(before.fall, max(after.rise, before.fall) + 1)
    low, high = slope[between[0]], slope[between[-1]]
    if low < gradient < high:
        return _valley(
            clusters, min(between, key=lambda i: level[i] - gradient * time[i]), gradient
        )
    # A slight shoulder ends where its own bend does, not far up its neighbour's flank.
    swings = slope[before.rise] - low, high - slope[after.fall]
    part = min((high - low) / 2, BEND_SWINGS * min(swings))
    bend = low + part if swings[0] < swings[1] else high - part
    return _node(clusters, next((i for i in between if slope[i] >= bend), between[0]))


def _valley(clusters: Clusters, lowest: int, gradient: float) -> Node:
    """The raw point at the bottom of the parabola through three cluster points."""
    size = clusters.scale.size
    if size == 1 or not 0 < lowest < len(clusters.slope) - 1:
        return _node(clusters, lowest)
    a, b, c = (
        clusters.level[i] - gradient * clusters.time[i] for i in range(lowest - 1, lowest + 2)
    )
    shift = (a - c) / (2 * (a - 2 * b + c)) if b < a and b < c else 0
    point = clusters.origin + round((lowest + shift + 0.5) * size - 0.5)
    return Node(point, clusters.points.time(point), clusters.level[lowest])


def _on_baseline(clusters: Clusters, group: Group, cuts: list[Node]) -> tuple[Node, Node]:
    """The group's bounds, at the level of the line through the mean baseline beyond each."""
    before, after = _mean(clusters, group.start), _mean(clusters, group.end)
    if group.cut_short and not clusters.points.fenced:  # the trace's last points are not baseline
        after = after._replace(
            level=min(after.level, _last_baseline(clusters, group, cuts, before))
        )
    elif group.cut_short:  # the line climbs to the cut, unlike the baseline before the group
        before = before._replace(time_s=clusters.time[group.start.bound])
    line = Line.through(before, after)
    start, end = clusters.point(group.start.bound), clusters.point(group.end.bound)
    start_s, end_s = clusters.points.time(start), clusters.points.time(end)
    return Node(start, start_s, line.at(start_s)), Node(end, end_s, line.at(end_s))


def _last_baseline(clusters: Clusters, group: Group, cuts: list[Node], start: Node) -> float:
    """The level of the last valley at which the tallest peak had died away, or of the start."""
    tallest = max(group.members, key=lambda member: member.alone.height).alone
    past = bool(cuts) and cuts[-1].point > clusters.point(ceil(tallest.reach_end))
    down = past and cuts[-1].level - start.level < TEXTURE_LEVEL * tallest.height
    return cuts[-1].level if down else start.level


def _mean(clusters: Clusters, foot: Foot) -> Node:
    first, stop = min(foot), max(foot) + 1
    level = sum(clusters.level[first:stop]) / (stop - first)
    return Node(0, sum(clusters.time[first:stop]) / (stop - first), level)
