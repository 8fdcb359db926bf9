"""Whether a source is doing what its phase promises."""

import math
import time
from collections.abc import Sequence

from acqd.instrument import Channel, Phase

# Well beyond the limits of the links themselves, which should notice a silence first.
SILENCE_S = 120.0
# A slow channel gets the time of this many points on top; a noise monitor may come in one block.
POINTS_OF_GRACE = {Phase.RUNNING: 10, Phase.MONITORING: 128, Phase.ENDED: 0, None: 0}


class Silence:
    """Stabilising and waiting for the start may take any time. None is opening or closing."""

    def __init__(self) -> None:
        self.limit_s = math.inf
        self._last_s = time.monotonic()

    @property
    def overdue(self) -> float:
        """The present silence, as a multiple of its limit."""
        return (time.monotonic() - self._last_s) / self.limit_s

    def expect(self, phase: Phase | None, channels: Sequence[Channel]) -> None:
        period_s = max((1 / channel.rate_hz for channel in channels), default=0.0)
        grace = POINTS_OF_GRACE.get(phase)
        self.limit_s = math.inf if grace is None else SILENCE_S + grace * period_s
        self.note()

    def rest(self) -> None:
        self.limit_s = math.inf

    def note(self) -> None:
        self._last_s = time.monotonic()
