"""Say which of an analyst's moves, splits and forced peaks the reported peaks do not show."""

from collections.abc import Callable, Iterator

import numpy as np

from acqd.integration.by_hand import MARK
from acqd.integration.events import Move, TimedEvent
from acqd.integration.method import Method
from acqd.integration.results import Peak
from acqd.trace import Array

ROUNDING = 1.001  # a bound exactly one step away must pass, however the times were rounded

Meets = Callable[[float, float], bool]


def by_hand_events(method: Method) -> list[TimedEvent]:
    events = [*method.events, *(event for c in method.compounds for event in c.events)]
    return [event for event in events if event.action in ("force-peak", "split-peak")]


def unmet(method: Method, time_s: Array, peaks: list[Peak]) -> Iterator[str]:
    """A sentence for each. A bound falls on a point, so it may miss by one bunch of points."""

    def meets(asked_s: float, found_s: float) -> bool:
        after = int(time_s.searchsorted(asked_s))
        near = time_s[max(0, after - method.bunch - 1) : after + method.bunch + 1]
        return abs(asked_s - found_s) <= ROUNDING * method.bunch * float(
            np.diff(near).max(initial=0)
        )

    manual = [peak for peak in peaks if MARK in peak.marks]
    for move in method.moves:
        name = f"the move at {move.retention_time_s:g} s"
        yield from _bounds(name, move, move.retention_time_s, manual, meets)
    for event in by_hand_events(method):
        if event.end_s is not None:
            name = f"the forced peak from {event.start_s:g} to {event.end_s:g} s"
            yield from _bounds(name, event, (event.start_s + event.end_s) / 2, manual, meets)
        elif not any(_is_cut(peak, event.start_s, meets) for peak in manual):
            yield f"the split at {event.start_s:g} s divides no reported peak"


def _is_cut(peak: Peak, time_s: float, meets: Meets) -> bool:
    if set(peak.code) <= set("BVMP"):
        bounds_s = [
            s for s, c in zip((peak.start_s, peak.end_s), peak.code, strict=True) if c == "P"
        ]
        return any(meets(time_s, bound_s) for bound_s in bounds_s)
    if peak.code == "GR":
        return peak.start_s < time_s < peak.end_s
    return meets(time_s, peak.start_s) or meets(time_s, peak.end_s)


def _bounds(
    name: str, asked: Move | TimedEvent, inside_s: float, manual: list[Peak], meets: Meets
) -> Iterator[str]:
    around = [peak for peak in manual if peak.start_s <= inside_s <= peak.end_s]
    if not around:
        yield f"{name} gives no reported peak"
        return
    if any(peak.code == "GR" for peak in around):
        return  # a group hides the bounds of its members
    for side, asked_s, bounds_s in (
        ("starts", asked.start_s, [peak.start_s for peak in manual]),
        ("ends", asked.end_s, [peak.end_s for peak in manual]),
    ):
        if asked_s is not None and not any(meets(asked_s, bound_s) for bound_s in bounds_s):
            found_s = around[-1].start_s if side == "starts" else around[-1].end_s
            yield f"{name} {side} at {found_s:g} s, as it cannot reach {asked_s:g} s"
