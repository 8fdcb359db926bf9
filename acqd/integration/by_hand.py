"""What an analyst sets by hand: forced peaks, split peaks and moved bounds."""

from collections.abc import Iterable
from dataclasses import replace

from acqd.integration.baselines import draw
from acqd.integration.drafts import Draft, Line, Node
from acqd.integration.events import Move
from acqd.integration.measurement import measure, turned_over
from acqd.integration.parameters import Parameters
from acqd.integration.points import Points
from acqd.integration.results import Peak

MARK = "manual"


def forced_peak(points: Points, noise: float, parameters: Parameters) -> Peak:
    """All the points as one peak, above the line from the first to the last."""
    mirror = Points()
    time_s, signal = points.rows(0, points.count)
    mirror.append(time_s, -signal)
    for side in (points, mirror):
        start, end = _on_trace(side, 0), _on_trace(side, side.count - 1)
        draft = Draft(start, start, end, (start, end), (0, end.point), 0.0, 0.0)
        draft.baseline, draft.start_code, draft.end_code = Line.through(start, end), "B", "B"
        draft.mark(MARK)
        for peak in measure(draft, side, noise, lambda _: parameters):
            return peak if side is points else turned_over(peak)
    first_s, last_s, levels = start.time_s, end.time_s, (-start.level, -end.level)
    return Peak(
        (first_s + last_s) / 2, first_s, last_s, 0, 0, 0, 0, 0, "BB", *levels, None, (MARK,)
    )


def edited(
    runs: list[list[Draft]],
    moves: Iterable[Move],
    splits_s: Iterable[float],
    points: Points,
    room: tuple[int, int],
) -> list[Draft]:
    """The peaks of some runs, after the moves and then the splits that fall on them."""
    riders = [[rider] for run in runs for draft in run for rider in draft.riders]
    for move in moves:
        for level in (riders, runs):
            if run := _run_at(level, move.retention_time_s):
                bounds = _move(run, level, move, points, room)
                if level is runs:
                    riders = [run for run in riders if run and not _is_taken(run[0], bounds)]
                break
    for time_s in splits_s:
        if run := _run_at(riders, time_s) or _run_at(runs, time_s):
            _split(run, time_s, points)
    return _with_riders([d for run in runs for d in run], [d for run in riders for d in run])


def _is_taken(rider: Draft, gained: list[range]) -> bool:
    return any(rider.top.point in span for span in gained)


def _on_trace(points: Points, point: int) -> Node:
    return Node(point, points.time(point), points.level(point))


def _spans(draft: Draft, time_s: float) -> bool:
    return draft.start.time_s <= time_s < draft.end.time_s


def _run_at(runs: list[list[Draft]], time_s: float) -> list[Draft]:
    return next((run for run in runs if any(_spans(draft, time_s) for draft in run)), [])


def _move(
    run: list[Draft], runs: list[list[Draft]], move: Move, points: Points, room: tuple[int, int]
) -> list[range]:
    """Peaks whose tops the new bounds enclose become part of this one. Returns what it gained."""
    draft = next(draft for draft in run if _spans(draft, move.retention_time_s))
    old_start, old_end = draft.start.point, draft.end.point
    start = old_start if move.start_s is None else points.nearest(move.start_s, *room)
    end = old_end if move.end_s is None else points.nearest(move.end_s, *room)
    if start >= end:
        return []
    for other_run in runs:
        other_run[:] = [d for d in other_run if d is draft or not start <= d.top.point <= end]
    if start != old_start:
        draft.start = _on_trace(points, start)
    if end != old_end:
        draft.end = _on_trace(points, end)
    draft.mark(MARK)
    for other_run in runs:
        for other in other_run:
            _give_way(other, draft, other_run is run, (old_start, old_end))
    starts_run, ends_run = (
        run[0] is draft and start != old_start,
        run[-1] is draft and end != old_end,
    )
    if starts_run or ends_run:
        draw(run)
        run[0].start_code = "B" if starts_run else run[0].start_code
        run[-1].end_code = "B" if ends_run else run[-1].end_code
    return [range(start, old_start), range(old_end, end)]


def _give_way(other: Draft, moved: Draft, same_run: bool, old: tuple[int, int]) -> None:
    """A neighbour follows a drop that the two share, and is cut where they would overlap."""
    if other is moved:
        return
    if other.top.point < moved.start.point != other.end.point:
        if other.end.point > moved.start.point or (same_run and other.end.point == old[0]):
            other.end = moved.start
            other.mark(MARK)
    elif other.top.point > moved.end.point != other.start.point and (
        other.start.point < moved.end.point or (same_run and other.start.point == old[1])
    ):
        other.start = moved.end
        other.mark(MARK)


def _split(run: list[Draft], time_s: float, points: Points) -> None:
    index, draft = next((i, draft) for i, draft in enumerate(run) if _spans(draft, time_s))
    if draft.end.point - draft.start.point < 2:
        return
    cut = _on_trace(points, points.nearest(time_s, draft.start.point + 1, draft.end.point - 1))
    draft.mark(MARK)
    run[index : index + 1] = (
        replace(draft, end=cut, end_code="P", shoulder=False),
        replace(draft, start=cut, start_code="P", shoulder=False),
    )


def _with_riders(parents: list[Draft], riders: list[Draft]) -> list[Draft]:
    """Each rider goes to the peak that it now lies on; one that lies on none stands alone."""
    alone = []
    for parent in parents:
        parent.riders = []
    for rider in riders:
        hosts = (parent for parent in parents if _spans(parent, rider.top.time_s))
        if host := next(hosts, None):
            host.riders.append(rider)
        else:
            alone.append(rider)
    return sorted(parents + alone, key=lambda draft: draft.start)
