"""What a run recorded, wherever it came from."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from hashlib import sha256
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from acqd.scans import Scans

Array: TypeAlias = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Trace:
    """One channel's points. Time rises strictly, but may be uneven and start off zero."""

    time_s: Array
    signal: Array
    channel: str = "signal"
    unit: str | None = None
    # Where its file lacks values: the time of the first and of the last one in each stretch.
    missing: tuple[tuple[float, float], ...] = ()


@dataclass(frozen=True, eq=False)
class Recording:
    """One injection: a trace for each channel, and what is known about the sample."""

    traces: tuple[Trace, ...]
    started: datetime | None = None
    sample: str | None = None
    scans: "Scans | None" = None  # of a mass spectrometer, whose one trace is then their TIC
    segments_s: tuple[float, ...] = ()  # when the instrument changed its way of measuring
    timed: bool = True  # False for a lone spectrum or a library, whose "times" only count from 0
    details: Mapping[str, str | float] = field(default_factory=dict)  # what else its file tells

    @property
    def time_s(self) -> Array:
        """The time axis of the first trace."""
        return self.traces[0].time_s

    @property
    def signal(self) -> Array:
        """The signal of the first trace."""
        return self.traces[0].signal

    @property
    def identity(self) -> str:
        """The same for one injection, however often its file is renamed or written again."""
        digest = sha256(repr(self.started and self.started.timestamp()).encode())
        for trace in self.traces:
            digest.update(np.ascontiguousarray(trace.signal, "<f8").tobytes())
        return digest.hexdigest()
