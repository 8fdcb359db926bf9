"""Give each width in a method the noise derived for it, wherever the user has set none."""

from collections.abc import Callable, Iterator
from math import inf
from typing import Any, TypeVar

from acqd.integration.compounds import Compound, Span, spans
from acqd.integration.events import TimedEvent
from acqd.integration.method import Method
from acqd.integration.parameters import Parameters

Table = TypeVar("Table", bound=Parameters)


def with_noises(method: Method, noise_at: Callable[[float], float]) -> Method:
    """`noise_at` gives the trace's noise at a width."""
    noises, tables = _Noises(method, noise_at), dict[str, Any]()
    if method.events:
        tables["events"] = tuple(each for event in method.events for each in noises.events(event))
    if method.compounds:
        tables["compounds"] = tuple(map(noises.compound, spans(method.compounds)))
    if method.unknowns and not any(map(_sets_noise, method.events)):
        tables["unknowns"] = noises.filled(method.unknowns)
    return method.changed(**tables) if tables else method


class _Noises:
    def __init__(self, method: Method, noise_at: Callable[[float], float]) -> None:
        self._follow, self._noise_at = method.follow_noise, noise_at
        # A compound outranks the events, so a noise derived for it must keep out of these times.
        self._taken = [
            *(_times(event, inf) for event in method.events if _sets_noise(event)),
            *(span[:2] for span in spans(method.compounds) if span.compound.noise is not None),
        ]

    def events(self, event: TimedEvent) -> Iterator[TimedEvent]:
        if event.width_s is None:
            yield event
        elif event.noise is None:
            yield event.changed(noise=self._noise_at(event.width_s))
        else:
            # Beside a width, the user's noise would pass for derived. On its own, it stands.
            yield event
            own = {"start_s", "end_s", "noise", "follow_noise"} & event.model_fields_set
            yield TimedEvent(**{key: getattr(event, key) for key in own})

    def compound(self, span: Span) -> Compound:
        compound = span.compound
        taken = [*self._taken, *(_times(e, span.end_s) for e in compound.events if _sets_noise(e))]
        if compound.events:
            follow = compound.given().get("follow_noise")
            events = (
                self.filled(event, follow) if _is_free(_times(event, span.end_s), taken) else event
                for event in compound.events
            )
            compound = compound.changed(events=tuple(events))
        return self.filled(compound) if _is_free(span[:2], self._taken) else compound

    def filled(self, table: Table, follow: bool | None = None) -> Table:
        if table.width_s is None or table.noise is not None:
            return table
        follow = self._follow if follow is None else follow
        return table.completed(noise=self._noise_at(table.width_s), follow_noise=follow)


def _sets_noise(event: TimedEvent) -> bool:
    return event.noise is not None or "follow_noise" in event.model_fields_set


def _times(event: TimedEvent, open_end_s: float) -> tuple[float, float]:
    return event.start_s, open_end_s if event.end_s is None else event.end_s


def _is_free(times_s: tuple[float, float], taken: list[tuple[float, float]]) -> bool:
    return all(end_s <= times_s[0] or times_s[1] <= start_s for start_s, end_s in taken)
