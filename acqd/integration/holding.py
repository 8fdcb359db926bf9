"""Options that keep a group open after its end has been found."""

from math import ceil

from acqd.integration.clusters import Clusters
from acqd.integration.feet import Foot
from acqd.integration.outline import Outline
from acqd.integration.parameters import FARTHEST_WIDTHS, Parameters
from acqd.integration.points import Waits
from acqd.integration.schedule import Schedule


def regained(clusters: Clusters, line: Outline, end: Foot, within: float) -> Waits[Foot]:
    """The end, moved on until the signal is back within so much of its level at the start."""
    i, farthest = end.bound, end.bound + FARTHEST_WIDTHS * clusters.scale.per_width
    while clusters.level[i] > clusters.level[line.start] + within and i < farthest:
        if not (yield from clusters.wait(i + 1)):
            break
        i += 1
    return end if i == end.bound else Foot(i, i)


def by_moves(clusters: Clusters, schedule: Schedule, line: Outline, end: Foot) -> int:
    """The cluster up to which a peak whose bounds were set by hand takes in its neighbours."""
    first_s, last_s = clusters.time[line.start], clusters.time[end.outer]
    held = 0
    for move in schedule.moves:
        start_s = move.retention_time_s if move.start_s is None else move.start_s
        end_s = move.retention_time_s if move.end_s is None else move.end_s
        if start_s <= last_s and end_s >= first_s:
            held = max(held, end.outer + _count(clusters, end_s - last_s))
    return held


def look_ahead(clusters: Clusters, p: Parameters) -> int:
    """The clusters beyond its end that the options for a baseline's end may need."""
    widths = p.lowest_end_widths + p.tangent_end_widths + (p.average_end_widths or 0)
    return ceil(widths * clusters.scale.per_width) + _count(clusters, max(p.move_end_s, 0))


def _count(clusters: Clusters, duration_s: float) -> int:
    return ceil(duration_s / (clusters.scale.size * clusters.scale.interval_s))
