"""The clock of a source that has none of its own: a simulator or a recording."""

import asyncio
import math
from typing import Annotated, TypeAlias

from pydantic import BeforeValidator

# Short enough that a live peak is not noticeably late, long enough to cost next to nothing.
BLOCK_WALL_S = 0.05
# Large enough to make the cost per block vanish, small enough to let other tasks have a turn.
MAX_BLOCK_POINTS = 2048


def _check_speed(value: object) -> float | None:
    if value == "max":
        return None
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 < value < math.inf:
        raise ValueError('it should be "max" or a number above 0 (1 is real time)')
    return float(value)


# A setting: times real time, or "max", which becomes None.
Speed: TypeAlias = Annotated[float | None, BeforeValidator(_check_speed)]


class Pacer:
    """Maps sample time, which is `start_s` now, onto the event loop's clock.

    Every deadline counts from that one moment, so lateness never adds up.
    """

    def __init__(self, speed: float | None, start_s: float = 0.0) -> None:
        self._speed = speed
        self._start_s = start_s
        self._loop = asyncio.get_running_loop()
        self._origin_s = self._loop.time()

    @property
    def block_s(self) -> float:
        """The sample time that a block should span; unlimited at full speed."""
        return math.inf if self._speed is None else BLOCK_WALL_S * self._speed

    async def until(self, time_s: float) -> None:
        """Wait for a sample time. Other tasks get a turn even when there is nothing to wait for."""
        wait_s = 0.0
        if self._speed is not None:
            wait_s = self._origin_s + (time_s - self._start_s) / self._speed - self._loop.time()
        await asyncio.sleep(max(wait_s, 0.0))
