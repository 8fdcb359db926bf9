"""Divide a group into peaks, at its valleys and between shoulders."""

from math import ceil, floor

from acqd.integration.clusters import Clusters
from acqd.integration.crests import Crest
from acqd.integration.drafts import Draft, Line, Node
from acqd.integration.grouping import Foot, Group


def partition(group: Group, clusters: Clusters) -> list[Draft]:
    crests = [member.crest for member in group.members]
    cuts = [_cut(clusters, a, b, group.gradient) for a, b in zip(crests, crests[1:], strict=False)]
    nodes = [_node(clusters, cut) for cut in (group.start.bound, *cuts, group.end.bound)]
    nodes[0], nodes[-1] = _on_baseline(clusters, group)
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
            )
        )
    return drafts


def _node(clusters: Clusters, cluster: int) -> Node:
    point = clusters.point(cluster)
    level = clusters.level[cluster] * clusters.sign
    time_s = clusters.points.time(point)
    slope = clusters.slope[cluster] * clusters.sign
    return Node(point, time_s, level + slope * (time_s - clusters.time[cluster]))


def _cut(clusters: Clusters, before: Crest, after: Crest, gradient: float) -> int:
    """The valley between two crests; where there is none, the sharpest bend."""
    time, level, slope = clusters.time, clusters.level, clusters.slope
    between = range(before.fall, max(after.rise, before.fall) + 1)
    low, high = slope[between[0]], slope[between[-1]]
    if low < gradient < high:
        return min(between, key=lambda i: level[i] - gradient * time[i])
    return next((i for i in between if slope[i] >= (low + high) / 2), between[0])


def _on_baseline(clusters: Clusters, group: Group) -> tuple[Node, Node]:
    """The group's bounds, at the level of the line through the mean baseline beyond each."""
    line = Line.through(_mean(clusters, group.start), _mean(clusters, group.end))
    start, end = clusters.point(group.start.bound), clusters.point(group.end.bound)
    start_s, end_s = clusters.points.time(start), clusters.points.time(end)
    return Node(start, start_s, line.at(start_s)), Node(end, end_s, line.at(end_s))


def _mean(clusters: Clusters, foot: Foot) -> Node:
    first, stop = min(foot), max(foot) + 1
    level = sum(clusters.level[first:stop]) / (stop - first) * clusters.sign
    return Node(0, sum(clusters.time[first:stop]) / (stop - first), level)
