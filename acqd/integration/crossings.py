"""Where a peak runs straight into one of the other sign, the two part at the baseline's level."""

from math import inf

from acqd.integration.clusters import Clusters
from acqd.integration.drafts import Draft, Line, Node
from acqd.integration.points import Points

# The trace beyond an end goes on into a peak if, within so many widths, it lies this share of the
# run's height and so many times the noise of a cluster point below the run's baseline.
BEYOND_WIDTHS, DEPTH_SHARE, DEPTH_NOISE = 1.5, 0.1, 8


def end_at_crossings(
    run: list[Draft], clusters: Clusters, room: tuple[int, int], quiet_level: float, noise: float
) -> None:
    """The level is that of the run's other end or, between two such peaks, the last quiet one."""
    points, start, end = clusters.points, run[0].start, run[-1].end
    line = Line.through(start, end)
    depth = max(DEPTH_SHARE * max(line.below(draft.top) for draft in run), DEPTH_NOISE * noise)
    reach = round(BEYOND_WIDTHS * clusters.scale.per_width * clusters.scale.size)

    def meets_a_dip(bound: Node, first: int, last: int) -> bool:
        """On its flank the trace beyond falls further; at its bottom, it comes half-way back."""
        time_s, signal = points.rows(min(first, bound.point), max(last, bound.point) + 1)
        sunk = quiet_level - bound.level
        return bool(
            (line.at(time_s) - signal).max() > depth
            or (sunk > depth and signal.max() > bound.level + sunk / 2)
        )

    before = meets_a_dip(start, max(room[0], start.point - reach), start.point)
    after = meets_a_dip(end, end.point, min(room[1], end.point + reach))
    level = quiet_level if before and after else end.level if before else start.level
    if level == inf or not (before or after):
        return
    if before and start.level < level:
        if len(run) > 1 and run[0].end_code == "P":  # the other peak's flank, not a shoulder
            run[1].absorb(run[0])
            del run[0]
        run[0].start = _crossing(points, start, run[0].top, level)
    if after and end.level < level:
        if len(run) > 1 and run[-1].start_code == "P":
            run[-2].absorb(run[-1])
            del run[-1]
        run[-1].end = _crossing(points, end, run[-1].top, level)


def _crossing(points: Points, bound: Node, top: Node, level: float) -> Node:
    flank = range(bound.point, top.point, 1 if top.point > bound.point else -1)
    point = next((i for i in flank if points.level(i) >= level), None)
    return bound if point is None else Node(point, points.time(point), level)
