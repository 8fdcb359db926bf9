"""Waiting with a limit, where running out of time is no error."""

import asyncio
from contextlib import suppress


async def wait_at_most(event: asyncio.Event, limit_s: float | None) -> None:
    with suppress(TimeoutError):
        async with asyncio.timeout(limit_s):
            await event.wait()


def until_tick_s(interval_s: float) -> float:
    """The time to the next tick of a clock that all tasks share, so that their work coincides."""
    return interval_s - asyncio.get_running_loop().time() % interval_s
