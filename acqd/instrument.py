"""The contract between the station and its instruments.

A driver is an instrument model on a link. Drivers are found in the entry-point group
`acqd.drivers`, each a `DriverType`; links in `acqd.links`, each a `LinkType`; valves in
`acqd.valves`, each a `ValveType`.
"""

from collections.abc import AsyncGenerator, Awaitable, Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from pathlib import Path
from typing import Any, Protocol, TypeAlias, runtime_checkable

from acqd.errors import AcqdError
from acqd.scans import Scans
from acqd.trace import Array


class LinkError(AcqdError):
    """The device cannot be reached or understood. The station closes it and opens it again."""


class Phase(StrEnum):
    STABILISING = "stabilising"
    MONITORING = "monitoring"
    READY = "ready"
    RUNNING = "running"
    ENDED = "ended"


@dataclass(frozen=True)
class Channel:
    name: str
    unit: str | None
    rate_hz: float  # nominal; it sizes the ring buffer, and each point carries its own time
    lsb: float | None = None  # the smallest step of the signal, in its unit
    clip_level: float | None = None  # where the signal saturates
    time_estimated: bool = False  # the device has no sample clock, so its times are approximate
    scans: bool = False  # a mass spectrometer's: it gives Spectra in place of Points


@dataclass(frozen=True, eq=False)
class Points:
    """A block of one channel, timed by the sample clock from the start of the run.

    Blocks that come in the monitoring phase are the noise monitor's; their times are negative.
    """

    channel: str
    time_s: Array
    signal: Array


@dataclass(frozen=True, eq=False)
class Spectra:
    """A block of scans, timed like points."""

    channel: str
    scans: Scans

    @property
    def time_s(self) -> Array:
        return self.scans.time_s

    @property
    def signal(self) -> Array:
        """The TIC."""
        return self.scans.tic()


@dataclass(frozen=True)
class Gap:
    """Points that the device or link lost."""

    channel: str
    start_s: float
    end_s: float
    reason: str


@dataclass(frozen=True)
class Started:
    """The injection. It opens the running phase and comes before the run's first point."""

    time: datetime | None = None  # None means now
    sample: str | None = None
    segments_s: tuple[float, ...] = ()  # when the instrument will change its way of measuring
    identity: str | None = None  # of a run that was recorded elsewhere: `Recording.identity`
    type: str | None = None  # only from a source that is `SelfLabelling`
    port: int | None = None


Event: TypeAlias = Phase | Started | Points | Spectra | Gap


async def _never(identity: str) -> bool:
    return False


@dataclass(frozen=True)
class RunRequest:
    """What the station wants of the next run."""

    type: str | None
    port: int | None
    permission: Callable[[], Awaitable[None]]  # awaited when ready; returns when it may start
    is_stored: Callable[[str], Awaitable[bool]] = _never  # whole, by its `Started.identity`


class Source(Protocol):
    """A driver, or the link beneath one."""

    @property
    def channels(self) -> Sequence[Channel]: ...

    @property
    def can_wait(self) -> bool:
        """True if no real clock drives it (a file, a simulator at full speed).

        The station holds such a source back when it is busy. Any other is never made to wait.
        """

    @property
    def exhausted(self) -> bool:
        """True once it has no further run to give."""

    async def open(self) -> None: ...

    def run(self, request: RunRequest) -> AsyncGenerator[Event, None]:
        """One cycle: the phases in order, with `Started` right after `Phase.RUNNING`."""

    async def close(self) -> None: ...


@runtime_checkable
class Timed(Protocol):
    """A source that has these gets its sequence checked against them."""

    @property
    def run_length_s(self) -> float: ...

    @property
    def self_starting(self) -> bool | None:
        """Whether runs begin without the station's permission; None if it can play either part."""


@runtime_checkable
class SelfLabelling(Protocol):
    """A source whose runs were injected by others. It gives their type and port in `Started`."""

    @property
    def labelled_by(self) -> str:
        """Where they come from, for the message that refuses a sequence: "each file's name"."""


Position: TypeAlias = int | str  # a stream selector's port, from 1, or "A" or "B"


class ValveError(AcqdError):
    """The valve answers, but is not where it was sent."""


class Valve(Protocol):
    """Every call ends within a limit. After a failure the station closes and opens it again."""

    @property
    def positions(self) -> Sequence[Position]: ...

    async def open(self) -> None:
        """Connect and check the device's identity, without moving it."""

    async def position(self) -> Position | None:
        """Where the device says it is; None between two positions."""

    async def move(self, position: Position) -> None:
        """Return once the device confirms the position, or raise ValveError or LinkError."""

    async def close(self) -> None: ...


@dataclass(frozen=True)
class Table:
    """A table of the station file, and its place there for `acqd.validation.validate`."""

    values: Mapping[str, Any]
    file: Path  # relative paths count from its folder
    key: str  # such as "instruments.gc1"


# Each checks its table and raises InputError, without touching a device.
DriverType: TypeAlias = Callable[[Table], Source]
ValveType: TypeAlias = Callable[[Table], Valve]
# A link also gets the driver's description of the instrument.
LinkType: TypeAlias = Callable[[Table, Any], Source]
