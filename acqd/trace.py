"""What a run recorded, wherever it came from."""

from dataclasses import dataclass
from datetime import datetime
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Trace:
    """One channel's points. Time rises strictly, but may be uneven and start off zero."""

    time_s: Array
    signal: Array
    channel: str = "signal"
    unit: str | None = None


@dataclass(frozen=True, eq=False)
class Recording:
    """One injection: a trace for each channel, and what is known about the sample."""

    traces: tuple[Trace, ...]
    started: datetime | None = None
    sample: str | None = None

    @property
    def time_s(self) -> Array:
        """The time axis of the first trace."""
        return self.traces[0].time_s

    @property
    def signal(self) -> Array:
        """The signal of the first trace."""
        return self.traces[0].signal
