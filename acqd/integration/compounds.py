"""The compound table: where each compound is expected, and how it is integrated there."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple, Self

from pydantic import Field, model_validator

from acqd.integration.events import TimedEvent
from acqd.integration.parameters import Parameters
from acqd.scans import ION_REACH_MZ
from acqd.validation import Settings

TIME_DIGITS = 3  # a millisecond is finer than any data rate, and keeps a method readable


class Qualifier(Settings):
    """An ion that confirms a compound. Without a `ratio`, it only has to be there."""

    mz: float = Field(gt=0)
    ratio: float | None = Field(None, gt=0)  # its area over the target's
    tolerance_percent: float = Field(20.0, gt=0)  # of the ratio

    def accepts(self, ratio: float) -> bool:
        return self.ratio is None or abs(ratio / self.ratio - 1) <= self.tolerance_percent / 100


class Compound(Parameters):
    """A name for a peak near `retention_time_s`, with parameters that hold around it."""

    name: str = Field(min_length=1)
    retention_time_s: float
    window_s: float = Field(3.0, ge=0)
    window_percent: float = Field(0.0, ge=0, le=100)
    integration_window_s: float = Field(15.0, gt=0)
    reference: bool = False
    channel: str | None = None
    events: tuple[TimedEvent, ...] = ()
    target_mz: float | None = Field(None, gt=0)
    qualifiers: tuple[Qualifier, ...] = ()

    @model_validator(mode="after")
    def _can_be_found(self) -> Self:
        if not self.tolerance_s:
            raise ValueError("the window is empty; set window_s or window_percent above 0")
        if self.reference and self.retention_time_s <= 0:
            raise ValueError("a reference needs a retention_time_s above 0")
        return self

    @model_validator(mode="after")
    def _has_distinct_ions(self) -> Self:
        if self.qualifiers and self.target_mz is None:
            raise ValueError("qualifiers need a target_mz to be compared with")
        for low, high in pairwise(sorted(self.ions)):
            if high - low < ION_REACH_MZ:
                raise ValueError(f"m/z {low:g} and {high:g} are one ion; give each ion once")
        return self

    @property
    def ions(self) -> tuple[float, ...]:
        """The target, then the qualifiers."""
        return (self.target_mz, *(q.mz for q in self.qualifiers)) if self.target_mz else ()

    def is_on(self, mz: float) -> bool:
        """Whether this ion is its target."""
        return self.target_mz is not None and abs(self.target_mz - mz) < ION_REACH_MZ

    @property
    def tolerance_s(self) -> float:
        """How far from its expected time the peak may lie. A percentage alone stands alone."""
        alone = self.window_percent and "window_s" not in self.model_fields_set
        share_s = abs(self.retention_time_s) * self.window_percent / 100
        return share_s if alone else share_s + self.window_s

    @property
    def reach_s(self) -> float:
        """How far to either side its parameters hold, if no other compound is near."""
        return max(self.tolerance_s, self.integration_window_s)

    def moved_to(self, time_s: float) -> Self:
        """This compound at another time, and its events with it."""
        time_s = round(time_s, TIME_DIGITS)
        events = tuple(_rounded(e.shifted(time_s - self.retention_time_s)) for e in self.events)
        return self.changed(retention_time_s=time_s, **({"events": events} if events else {}))


class Unknowns(Parameters):
    """Parameters for the time outside every compound's span, and for peaks without a name."""

    report: bool = True


class Span(NamedTuple):
    start_s: float
    end_s: float
    compound: Compound


def spans(compounds: Sequence[Compound]) -> list[Span]:
    """Where each compound's parameters hold. Those with one retention time share the place."""
    times = sorted({compound.retention_time_s for compound in compounds})
    first = {later: (earlier + later) / 2 for earlier, later in pairwise(times)}
    last = {earlier: (earlier + later) / 2 for earlier, later in pairwise(times)}
    found = []
    for compound in compounds:
        time_s, reach_s = compound.retention_time_s, compound.reach_s
        start_s, end_s = time_s - reach_s, time_s + reach_s
        start_s, end_s = (
            max(start_s, first.get(time_s, start_s)),
            min(end_s, last.get(time_s, end_s)),
        )
        found.append(Span(start_s, end_s, compound))
    return found


def check_names(compounds: Sequence[Compound]) -> None:
    """A compound without a channel is on all of them."""
    channels: dict[str, set[str | None]] = {}
    for compound in compounds:
        taken = channels.setdefault(compound.name, set())
        if taken and (compound.channel is None or taken & {None, compound.channel}):
            raise ValueError(
                f"{compound.name!r} stands twice; rename one, or give each its own channel"
            )
        taken.add(compound.channel)


def _rounded(event: TimedEvent) -> TimedEvent:
    times = {"start_s": event.start_s, "end_s": event.end_s}
    return event.changed(**{k: round(t, TIME_DIGITS) for k, t in times.items() if t is not None})
