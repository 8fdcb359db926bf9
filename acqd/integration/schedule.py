"""The parameters in force at each moment of a run."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from enum import IntEnum
from heapq import heappop, heappush
from math import inf
from typing import Any, NamedTuple

from acqd.integration.compounds import spans
from acqd.integration.events import TimedEvent
from acqd.integration.method import Method
from acqd.integration.parameters import Parameters


class _Rank(IntEnum):
    """Who wins a parameter that several set. Within a rank, the one that starts later does."""

    WIDTH_EVENT_NOISE = 0  # `tune` gives each width its noise, which must yield to a user's
    EVENT = 1
    TABLE = 2  # of a compound, or of the unknowns
    COMPOUND_EVENT = 3


class _Claim(NamedTuple):
    start_s: float
    end_s: float
    rank: _Rank
    values: dict[str, Any]


class Schedule:
    """A method laid out in time. `stretches` holds each change, the first at minus infinity."""

    def __init__(self, method: Method, run_type: str | None = None) -> None:
        self.method = method
        self.moves = method.moves
        self.stretches: list[tuple[float, Parameters]] = [(-inf, method)]
        self._events = [*method.events, *(e for c in method.compounds for e in c.events)]
        if self._events or method.unknowns or any(c.given() for c in method.compounds):
            self.stretches = _stretches(method)
        if run_type == "blank":
            self.stretches = [(start_s, _for_blank(each)) for start_s, each in self.stretches]
        self._starts = [start_s for start_s, _ in self.stretches]

    def at(self, time_s: float) -> Parameters:
        """The same object for as long as nothing changes."""
        return self.stretches[bisect_right(self._starts, time_s) - 1][1]

    def next_change(self, time_s: float) -> float:
        index = bisect_right(self._starts, time_s)
        return self._starts[index] if index < len(self._starts) else inf

    def actions(self, name: str) -> list[TimedEvent]:
        """The events with this action, those of compounds included, in order of time."""
        return sorted((e for e in self._events if e.action == name), key=lambda e: e.start_s)


def _stretches(method: Method) -> list[tuple[float, Parameters]]:
    claims = [claim for claim in _claims(method) if claim.values and claim.start_s < claim.end_s]
    programmed = any(claim.values.get("width_s") for claim in claims)
    stretches: list[tuple[float, Parameters]] = []
    before = None
    for time_s, values in _winners(claims):
        if programmed:
            values["update_width"] = False
        values = {key: value for key, value in values.items() if value != getattr(method, key)}
        if values != before:
            stretches.append((time_s, method.changed(**values) if values else method))
            before = values
    return stretches


def _claims(method: Method) -> Iterator[_Claim]:
    for event in method.events:
        end_s = inf if event.end_s is None else event.end_s
        if event.width_s and event.noise is not None:
            values = event.given()
            noise = {"noise": values.pop("noise")}
            yield _Claim(event.start_s, end_s, _Rank.WIDTH_EVENT_NOISE, noise)
            yield _Claim(event.start_s, end_s, _Rank.EVENT, values)
        else:
            yield _Claim(event.start_s, end_s, _Rank.EVENT, _values(event))
    unknown, free_s = _values(method.unknowns) if method.unknowns else {}, -inf
    for span in sorted(spans(method.compounds), key=lambda span: span.start_s):
        yield _Claim(free_s, span.start_s, _Rank.TABLE, unknown)
        free_s = max(free_s, span.end_s)
        yield _Claim(span.start_s, span.end_s, _Rank.TABLE, _values(span.compound))
        for event in span.compound.events:
            end_s = span.end_s if event.end_s is None else event.end_s
            yield _Claim(event.start_s, end_s, _Rank.COMPOUND_EVENT, _values(event))
    yield _Claim(free_s, inf, _Rank.TABLE, unknown)


def _values(parameters: Parameters) -> dict[str, Any]:
    """A noise that the user has set stays as it is, unless they ask for it to be followed."""
    values = {key: value for key, value in parameters.given().items() if value is not None}
    return {"follow_noise": False} | values if "noise" in values else values


def _winners(claims: list[_Claim]) -> Iterator[tuple[float, dict[str, Any]]]:
    """Sweep through time with a heap of claims per parameter; a lapsed one goes once on top."""
    starting: dict[float, list[tuple[int, _Claim]]] = defaultdict(list)
    for order, claim in enumerate(sorted(claims, key=lambda claim: claim.start_s)):
        starting[claim.start_s].append((order, claim))
    heaps: dict[str, list[tuple[int, int, float, Any]]] = defaultdict(list)
    for time_s in sorted({-inf, *starting, *(claim.end_s for claim in claims)} - {inf}):
        for order, claim in starting[time_s]:
            for key, value in claim.values.items():
                heappush(heaps[key], (-claim.rank, -order, claim.end_s, value))
        for heap in heaps.values():
            while heap and heap[0][2] <= time_s:
                heappop(heap)
        yield time_s, {key: heap[0][3] for key, heap in heaps.items() if heap}


def _for_blank(parameters: Parameters) -> Parameters:
    if not parameters.blank_threshold:
        return parameters
    return parameters.changed(threshold=parameters.blank_threshold, absolute_threshold=0.0)
