"""What a method does at certain times of a run."""

from typing import Literal, Self

from pydantic import model_validator

from acqd.integration.parameters import Parameters
from acqd.validation import Settings


class TimedEvent(Parameters):
    """Parameters that hold from `start_s` until `end_s` or the end of the run, or an action."""

    start_s: float
    end_s: float | None = None
    action: Literal["force-peak", "split-peak", "group-peaks", "baseline-point"] | None = None

    @model_validator(mode="after")
    def _has_the_times_it_needs(self) -> Self:
        _check_order(self.start_s, self.end_s)
        if self.action in ("force-peak", "group-peaks") and self.end_s is None:
            raise ValueError(f"{self.action} needs end_s")
        if self.action in ("split-peak", "baseline-point") and self.end_s is not None:
            raise ValueError(f"{self.action} acts at start_s alone; leave end_s out")
        return self

    def shifted(self, by_s: float) -> Self:
        end = {} if self.end_s is None else {"end_s": self.end_s + by_s}
        return self.changed(start_s=self.start_s + by_s, **end)


class Move(Settings):
    """New bounds, set by hand, for the peak that spans `retention_time_s` in one run."""

    retention_time_s: float
    start_s: float | None = None
    end_s: float | None = None

    @model_validator(mode="after")
    def _keeps_the_peak_inside(self) -> Self:
        if self.start_s is None and self.end_s is None:
            raise ValueError("give start_s, end_s or both")
        if self.start_s is not None and self.start_s >= self.retention_time_s:
            raise ValueError(f"start_s is {self.start_s:g}; it must precede retention_time_s")
        if self.end_s is not None and self.end_s <= self.retention_time_s:
            raise ValueError(f"end_s is {self.end_s:g}; it must follow retention_time_s")
        return self


def _check_order(start_s: float, end_s: float | None) -> None:
    if end_s is not None and end_s <= start_s:
        raise ValueError(f"end_s is {end_s:g}; it must follow start_s, {start_s:g}")
