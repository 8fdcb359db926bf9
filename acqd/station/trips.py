"""Small jobs that fall due together share one trip to a thread, which costs more than they do."""

import asyncio
from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

Result = TypeVar("Result")
_Passenger: TypeAlias = tuple[Callable[[], Any], asyncio.Future[Any]]


class Trips:
    """A slow job delays the others of its own trip, and no later one."""

    def __init__(self) -> None:
        self._boarding: list[_Passenger] = []

    def take(self, job: Callable[[], Result]) -> asyncio.Future[Result]:
        loop = asyncio.get_running_loop()
        if not self._boarding:
            loop.call_soon(self._leave)
        self._boarding.append((job, loop.create_future()))
        return self._boarding[-1][1]

    def _leave(self) -> None:
        aboard, self._boarding = self._boarding, []

        def arrive(trip: asyncio.Future[list[tuple[Any, Exception | None]]]) -> None:
            for (_, done), (result, error) in zip(aboard, trip.result(), strict=True):
                if done.cancelled():
                    continue
                if error:
                    done.set_exception(error)
                else:
                    done.set_result(result)

        loop = asyncio.get_running_loop()
        trip = loop.run_in_executor(None, lambda: [_attempt(job) for job, _ in aboard])
        trip.add_done_callback(arrive)


def _attempt(job: Callable[[], Result]) -> tuple[Result | None, Exception | None]:
    try:
        return job(), None
    except Exception as error:
        return None, error
