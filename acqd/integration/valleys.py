"""Valleys at which a group is back on its baseline. Each rule cuts a run of peaks into runs."""

from itertools import accumulate, groupby, pairwise
from math import inf

from acqd.integration.baselines import PENETRATION, draw
from acqd.integration.drafts import Draft, Line, Node
from acqd.integration.points import Points
from acqd.integration.schedule import Schedule

DIP_SHARE = 0.1  # of the smaller peak beside it; a shallower valley just mends the baseline
LEVEL_SHARE = 0.002  # of the taller peak beside it, by which a valley may exceed its fellows
# A valley is the overlap of its two peaks only if their shapes account for twice its height: the
# estimate errs high, since a tailing flank falls faster at first than a Gaussian as long.
OVERLAP_MARGIN = 0.5
FLOOR_CORES, FLOOR_FALL = (
    2,
    0.25,
)  # a level floor: its length, and its fall as a share of its height
SAG_CORES = 4  # a shallow dip that is broader than so many of a peak's crests is baseline
# Bumps below this share of their height above the line make a plateau, if they go on for so many
# times the extent of the peak beside them and fall by less than the last share of that height.
BUMP_SHARE, PLATEAU_EXTENTS, PLATEAU_FALL = 0.5, 1.0, 0.5
RIDGE_SHARE = 0.25  # of its height that a crest between negative peaks may stand above the baseline


def at_dips(
    drafts: list[Draft], points: Points, quiet_level: float, noise: float
) -> list[list[Draft]]:
    """A valley that plunges below the baseline on both sides, as from a valve, is left out."""
    level = min(drafts[0].start.level, drafts[-1].end.level)
    runs = [[drafts[0]]]
    for before, after in pairwise(drafts):
        smaller = min(before.top.level, after.top.level) - level
        if min(level, quiet_level) - before.end.level > max(
            PENETRATION * noise, DIP_SHARE * smaller
        ):
            down = _crossing(points, before.end.point, before.top.point, level)
            up = _crossing(points, after.start.point, after.top.point, level)
            depth, breadth_s = level - before.end.level, up.time_s - down.time_s
            before.end = before.end if _is_sag(before, level, depth, breadth_s) else down
            after.start = after.start if _is_sag(after, level, depth, breadth_s) else up
            runs.append([])
        runs[-1].append(after)
    return runs


def at_plateaus(drafts: list[Draft]) -> list[list[Draft]]:
    """A long, level stretch of small bumps is baseline, however high it lies."""
    line = Line.through(drafts[0].start, drafts[-1].end)

    def is_bump(index: int) -> bool:
        draft = drafts[index]
        return draft.own_height < BUMP_SHARE * min(line.below(draft.start), line.below(draft.end))

    cuts = {0, len(drafts)}
    for bumps, indices in groupby(range(len(drafts)), is_bump):
        run = list(indices)
        if bumps and run[0] > 0 and run[-1] + 1 < len(drafts):
            before, after = drafts[run[0] - 1], drafts[run[-1] + 1]
            clear = [i for i in run if before.reach[1] < drafts[i].top.point < after.reach[0]]
            clear = _off_flanks(drafts, clear)
            if clear and _is_plateau(
                drafts[clear[0]].start, drafts[clear[-1]].end, line, before, after
            ):
                cuts |= {clear[0], clear[-1] + 1}
    return [drafts[a:b] for a, b in pairwise(sorted(cuts))]


def where_resolved(drafts: list[Draft], noise: float) -> list[list[Draft]]:
    """A valley is baseline if the peaks have died away, and it is level or lowest on one side."""
    line = Line.through(drafts[0].start, drafts[-1].end)
    lowest_before = accumulate((draft.start.level for draft in drafts), min)
    lowest_after = list(accumulate((draft.end.level for draft in drafts[:0:-1]), min))[::-1]
    runs = [[drafts[0]]]
    for (before, after), *lowest in zip(
        pairwise(drafts), lowest_before, lowest_after, strict=False
    ):
        valley = before.end
        margin = PENETRATION * noise + LEVEL_SHARE * max(before.own_height, after.own_height)
        low = valley.level <= max(lowest) + margin
        overlap = _share(before, valley, before.reach[1]) + _share(after, valley, after.reach[0])
        if (low or _is_floor(before, after, line)) and line.below(
            valley
        ) > OVERLAP_MARGIN * overlap:
            runs.append([])
        runs[-1].append(after)
    return runs


def by_method(drafts: list[Draft], schedule: Schedule) -> list[list[Draft]]:
    """Valley to valley, at any slope or a gentle one, and around bounds set from a crest."""
    runs = [[drafts[0]]]
    for before, after in pairwise(drafts):
        here = schedule.at(before.end.time_s)
        gentle = abs(Line.through(runs[-1][0].start, before.end).gradient) < here.valley_slope
        asked = before.end_code == "V" and (gentle or here.baseline == "valley-to-valley")
        own_end = schedule.at(before.top.time_s).move_end_from
        if asked or "crest" in (own_end, schedule.at(after.top.time_s).move_start_from):
            before.end_code = after.start_code = "B"
            runs.append([])
        runs[-1].append(after)
    for run in runs:
        draw(run)
    return runs


def is_ridge(drafts: list[Draft], quiet_level: float) -> bool:
    """Whether some crests only come back up to the baseline between two negative peaks."""
    return quiet_level < inf and all(
        draft.top.level - quiet_level < RIDGE_SHARE * draft.height for draft in drafts
    )


def _is_floor(before: Draft, after: Draft, line: Line) -> bool:
    """Whether the trace runs level between two peaks, for longer than either crest lasts."""
    left, right = before.feet[1], after.feet[0]
    long = right.time_s - left.time_s > FLOOR_CORES * max(before.core_s, after.core_s)
    return long and abs(right.level - left.level) < FLOOR_FALL * line.below(before.end)


def _is_sag(beside: Draft, level: float, depth: float, breadth_s: float) -> bool:
    shallow = depth < DIP_SHARE * (beside.top.level - level)
    return shallow and breadth_s > SAG_CORES * beside.core_s


def _off_flanks(drafts: list[Draft], indices: list[int]) -> list[int]:
    """Without the bumps at either end that still stand on a neighbour's flank."""
    rises = [(drafts[i].end.level - drafts[i].start.level, drafts[i].own_height) for i in indices]
    first = next((k for k, (rise, height) in enumerate(rises) if -rise < height), len(rises))
    last = max((k for k, (rise, height) in enumerate(rises) if rise < height), default=-1)
    return indices[first : last + 1]


def _is_plateau(start: Node, end: Node, line: Line, *neighbours: Draft) -> bool:
    extent = min(draft.reach[1] - draft.reach[0] for draft in neighbours)
    level = abs(end.level - start.level) < PLATEAU_FALL * max(line.below(start), line.below(end))
    return level and end.point - start.point > PLATEAU_EXTENTS * extent


def _share(draft: Draft, node: Node, reach: int) -> float:
    """What a peak adds to the signal at a node, as a Gaussian that is a thousandth at `reach`."""
    way = (node.point - draft.top.point) / (reach - draft.top.point or 1)
    return float(draft.own_height * 1000 ** -(way * way))


def _crossing(points: Points, bottom: int, top: int, level: float) -> Node:
    """The last point below a level on the way up from `bottom`."""
    step = 1 if top > bottom else -1
    point = bottom
    while point != top and points.level(point + step) < level:
        point += step
    return Node(point, points.time(point), level)
