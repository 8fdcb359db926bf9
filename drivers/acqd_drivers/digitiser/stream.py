"""What a digitiser gives the run cycle: evenly spaced samples, with starts and losses in place."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol, TypeAlias

from acqd.instrument import LinkError
from acqd.trace import Array

# Reads this far apart cost next to nothing, and delay a live peak by no more.
POLL_S = 0.025


@dataclass(frozen=True, eq=False)
class Samples:
    """A row for each tick of the sample clock, a column for each channel."""

    volts: Array
    lost: str | None = None  # why they are missing; they are then NaN, and only keep the time


@dataclass(frozen=True)
class Start:
    """The injection is at the next sample."""

    doubt: str | None = None  # why it may have been earlier


Item: TypeAlias = Samples | Start


@dataclass(frozen=True)
class Sampling:
    per_point: int  # samples in one bunched point
    limit_v: float  # where the input saturates
    step_v: float = 0.0  # one count, or 0 if it is too fine to matter
    time_estimated: bool = False
    continuous: bool = True  # False if samples only begin at a start


class Digitiser(Protocol):
    """Every call ends within a limit, and fails as a LinkError."""

    sampling: Sampling

    async def open(self) -> None: ...

    async def read(self) -> Sequence[Item]:
        """What has come since the last call, after a short wait."""

    async def start(self) -> Sequence[Item]:
        """Start a run without the contact. Its `Start` is returned, or comes from `read`."""

    async def burst(self, samples: int) -> None:
        """If not continuous: take this many samples now, without a `Start`."""

    async def close(self) -> None: ...


class Identity:
    """Ports change names and addresses move, and another GC's signal would look plausible."""

    def __init__(self, place: str, model: str, serial: str | None) -> None:
        self._place, self._model, self._serial = place, model, serial

    def check(self, model: str, serial: str) -> None:
        if model != self._model:
            raise LinkError(
                f"{self._place}: the device is a {model!r}, not a {self._model}; "
                "correct the link's model or address"
            )
        if self._serial not in (None, serial):
            raise LinkError(
                f"{self._place}: the device has serial number {serial!r}, not {self._serial!r}; "
                "if it was replaced, correct the link's serial, if set, and restart acqd"
            )
        self._serial = serial
