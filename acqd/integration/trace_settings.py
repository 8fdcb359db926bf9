"""All that steers the integration of one trace: a method, or its part for a channel or an ion."""

from typing import Self

from pydantic import Field, model_validator

from acqd.integration.events import Move, TimedEvent
from acqd.integration.parameters import Parameters
from acqd.validation import Settings

MOST_BLANK_POINTS = 512  # Star's; more would subtract the blank's noise along with its drift
LARGEST_BUNCH = 250  # Clarity's


class BlankRun(Settings):
    """The signal of a run without a sample, evenly spaced from `start_s` to `end_s`."""

    start_s: float
    end_s: float
    signal: tuple[float, ...] = Field(min_length=2, max_length=MOST_BLANK_POINTS)

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        if self.end_s <= self.start_s:
            raise ValueError(f"end_s is {self.end_s:g}; it must follow start_s, {self.start_s:g}")
        return self


class TraceSettings(Parameters):
    """Parameters, and the keys that hold for a whole trace."""

    bunch: int = Field(1, ge=1, le=LARGEST_BUNCH)
    interpolate: bool = False
    blank_run: BlankRun | None = None
    integrate_from_s: float | None = None
    integrate_to_s: float | None = None
    moves: tuple[Move, ...] = ()
    events: tuple[TimedEvent, ...] = ()

    @model_validator(mode="after")
    def _integrates_forward(self) -> Self:
        check_interval(self.integrate_from_s, self.integrate_to_s)
        return self


def check_interval(from_s: float | None, to_s: float | None, place: str = "") -> None:
    if from_s is not None and to_s is not None and to_s <= from_s:
        raise ValueError(
            f"{place}integrate_to_s is {to_s:g}; it must follow integrate_from_s, {from_s:g}"
        )
