"""The options that place the two ends of a baseline, in the order in which they act."""

from typing import NamedTuple

from acqd.integration.clusters import Clusters
from acqd.integration.drafts import Draft, Line, Node
from acqd.integration.parameters import Parameters

TANGENT_ROUNDS = 3  # each end's tangent point depends a little on the other's


class Rules(NamedTuple):
    """The options for one end."""

    slope: float
    lowest_widths: float
    tangent_widths: float
    move_s: float
    from_crest: bool
    average_widths: float | None

    @property
    def are_set(self) -> bool:
        return any(self) or self.average_widths is not None


def start_rules(p: Parameters) -> Rules:
    crest = p.move_start_from == "crest"
    widths = p.lowest_start_widths, p.tangent_start_widths
    return Rules(p.start_slope, *widths, p.move_start_s, crest, p.average_start_widths)


def end_rules(p: Parameters) -> Rules:
    crest = p.move_end_from == "crest"
    widths = p.lowest_end_widths, p.tangent_end_widths
    return Rules(p.end_slope, *widths, p.move_end_s, crest, p.average_end_widths)


class End:
    """One end of a run of peaks. `side` is -1 for the start, and `limit` the farthest point."""

    def __init__(
        self, clusters: Clusters, draft: Draft, rules: Rules, side: int, limit: int
    ) -> None:
        self._clusters, self._draft, self._rules = clusters, draft, rules
        self._side, self._limit = side, limit
        self.node = draft.start if side < 0 else draft.end
        self._found = self.node

    def to_slope(self) -> None:
        """Down the flank from its steepest point, to where it is no steeper than asked."""
        if self._rules.slope:
            slope, side = self._clusters.slope, self._side
            top = self._cluster(self._draft.top.point)
            flank = range(top, self._cluster(self.node.point) + side, side)
            steepest = max(flank, key=lambda i: -side * slope[i], default=top)
            for i in range(steepest, flank.stop, side):
                if -side * slope[i] <= self._rules.slope:
                    self._go(self._clusters.point(i))
                    return

    def to_lowest(self) -> None:
        if self._rules.lowest_widths:
            beyond = self._beyond(self.node, self._rules.lowest_widths)
            self._go(self._clusters.point(min(beyond, key=self._clusters.level.__getitem__)))
        self._found = self.node

    def to_tangent(self, other: Node) -> None:
        """To where a line from the other end touches the trace from below."""
        if self._rules.tangent_widths:
            time, level = self._clusters.time, self._clusters.level
            beyond = self._beyond(self._found, self._rules.tangent_widths)
            top = self._cluster(self._draft.top.point)
            touch = min(
                range(top + self._side, beyond.stop, self._side),
                key=lambda i: (level[i] - other.level) / (abs(time[i] - other.time_s) or 1),
                default=beyond.start,
            )
            self._go(self._clusters.point(touch))

    def move(self) -> None:
        if self._rules.move_s or self._rules.from_crest:
            origin_s = self._crest_s() if self._rules.from_crest else self.node.time_s
            room = sorted((self._draft.top.point, self._limit))
            self._go(self._clusters.points.nearest(origin_s + self._rules.move_s, *room))

    def anchor(self) -> Node:
        """What the baseline passes through: the mean of the points from the bound outward."""
        if self._rules.average_widths is None:
            return self.node
        scale, point = self._clusters.scale, self.node.point
        count = round(self._rules.average_widths * scale.per_width * scale.size)
        first, last = sorted((point, self._within(point + self._side * count)))
        return Node(point, *self._clusters.points.mean(first, last + 1))

    def _cluster(self, point: int) -> int:
        return min(self._clusters.cluster(point), len(self._clusters.slope) - 1)

    def _within(self, point: int) -> int:
        return max(point, self._limit) if self._side < 0 else min(point, self._limit)

    def _beyond(self, node: Node, widths: float) -> range:
        scale = self._clusters.scale
        farthest = node.point + self._side * round(widths * scale.per_width * scale.size)
        stop = self._cluster(self._within(farthest)) + self._side
        return range(self._cluster(node.point), stop, self._side)

    def _go(self, point: int) -> None:
        """To a point of the trace, at the mean level of the cluster around it."""
        top, points = self._draft.top.point, self._clusters.points
        point = self._within(min(point, top - 1) if self._side < 0 else max(point, top + 1))
        half = min(self._clusters.scale.size // 2, abs(self._limit - point), abs(top - point))
        self.node = Node(point, points.time(point), points.mean(point - half, point + half + 1)[1])

    def _crest_s(self) -> float:
        time, slope = self._clusters.time, self._clusters.slope
        top = self._cluster(self._draft.top.point)
        for i in (top - 1, top):
            if 0 <= i < len(slope) - 1 and slope[i] > 0 >= slope[i + 1]:
                return time[i] + (time[i + 1] - time[i]) * slope[i] / (slope[i] - slope[i + 1])
        return self._draft.top.time_s


def placed(start: End, end: End) -> tuple[Node, Node]:
    for one in (start, end):
        one.to_slope()
        one.to_lowest()
    for _ in range(TANGENT_ROUNDS):
        end.to_tangent(start.node)
        start.to_tangent(end.node)
    start.move()
    end.move()
    line = Line.through(start.anchor(), end.anchor())
    first, last = start.node, end.node
    return first._replace(level=line.at(first.time_s)), last._replace(level=line.at(last.time_s))
