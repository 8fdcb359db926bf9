"""An instrument's `sequence` table."""

from collections.abc import Iterator, Mapping
from typing import Literal, Self

from pydantic import Field, StrictBool, StrictFloat, StrictInt, field_validator, model_validator

from acqd.instrument import Position, Valve
from acqd.validation import Settings, either

# Longer than the cycle of any monitoring GC, so that the preset raises no false alarm.
START_LIMIT_S = 3600.0


class Step(Settings):
    type: Literal["air", "std", "cal", "zero", "blank", "tank"]
    port: StrictInt | None = Field(None, ge=1)
    repeat: StrictInt = Field(1, ge=1, le=1000)


class ValveEvent(Settings):
    time_s: StrictFloat = Field(ge=0)
    valve: str
    position: Position

    @field_validator("position", mode="before")
    @classmethod
    def _plain(cls, position: object) -> object:
        if type(position) not in (int, str):
            raise ValueError('it should be "A", "B" or the number of a port')
        return position


class SequenceSettings(Settings):
    runs: tuple[Step, ...] = ()
    start: Literal["free", "clock", "contact"] = "free"
    every_s: StrictFloat | None = Field(None, gt=0)
    offset_s: StrictFloat = Field(0.0, ge=0)
    start_limit_s: StrictFloat = Field(START_LIMIT_S, gt=0)
    flush_first: StrictBool = False
    selector: str | None = None
    select_next_s: StrictFloat | None = Field(None, ge=0)
    events: tuple[ValveEvent, ...] = ()

    @field_validator("events")
    @classmethod
    def _in_order(cls, events: tuple[ValveEvent, ...]) -> tuple[ValveEvent, ...]:
        return tuple(sorted(events, key=lambda event: event.time_s))

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.start == "clock" and self.every_s is None:
            raise ValueError('start = "clock" needs every_s, the time from one start to the next')
        if self.start != "clock" and (self.every_s or self.offset_s):
            raise ValueError('every_s and offset_s need start = "clock"')
        if self.every_s and self.offset_s >= self.every_s:
            raise ValueError("offset_s should be less than every_s")
        ports = [step.port for step in self.runs]
        if self.selector is None and len(set(ports)) > 1:
            raise ValueError("the runs differ in port; name the valve that selects it in selector")
        if self.selector is not None and (not ports or None in ports):
            raise ValueError("a selector needs runs, each with a port")
        if self.selector is None and self.select_next_s is not None:
            raise ValueError("select_next_s needs a selector")
        if any(event.valve == self.selector for event in self.events):
            raise ValueError("events cannot move the selector; use select_next_s")
        return self

    def misfits(
        self, valves: Mapping[str, Valve], run_length_s: float | None, self_starting: bool | None
    ) -> Iterator[str]:
        """What this instrument cannot do. Each line begins with a key of this table."""
        if self_starting is not None and self_starting != (self.start == "contact"):
            does, other = ("waits for", "software") if self_starting else ("ignores", "contact")
            yield (
                f"start is {self.start!r}, but the link {does} the GC's start contact; "
                f'leave it out, or give the link start = "{other}"'
            )
        moves: list[tuple[str, str, Position | None]]
        moves = [("events", event.valve, event.position) for event in self.events]
        if self.selector is not None:
            moves += [("selector", self.selector, step.port) for step in self.runs]
        for key, name, position in dict.fromkeys(moves):
            if name not in valves:
                advice = f"use {either(valves)}" if valves else "add its table under valves"
                yield f"{key}: there is no valve named {name!r}; {advice}"
            elif position not in (known := valves[name].positions):
                yield f"{key}: {name} has no position {position!r}; it takes {either(known)}"
        if run_length_s is None:
            return
        times_s = [("events", event.time_s) for event in self.events]
        for key, time_s in [*times_s, ("select_next_s", self.select_next_s or 0.0)]:
            if time_s >= run_length_s:
                yield f"{key}: {time_s:g} s is not within the run of {run_length_s:g} s"
        if self.every_s is not None and self.every_s <= run_length_s:
            yield f"every_s is {self.every_s:g}; it should exceed the run of {run_length_s:g} s"
