"""The valve moves of one run, timed by its sample clock."""

import asyncio
from collections import deque
from collections.abc import Callable, Iterable
from typing import TypeAlias

Entry: TypeAlias = tuple[float, Callable[[], None]]


class Timetable:
    """Points come late and in blocks, so between them the event loop's clock carries on."""

    def __init__(self, entries: Iterable[Entry]) -> None:
        self._entries = deque(sorted(entries, key=lambda entry: entry[0]))
        self._loop = asyncio.get_running_loop()
        self._zero_s = self._loop.time()
        self._timer: asyncio.TimerHandle | None = None
        self.reach(0.0)

    def reach(self, time_s: float) -> None:
        """The run is known to have got this far."""
        while self._entries and self._entries[0][0] <= time_s:
            self._entries.popleft()[1]()
        self._cancel()
        if self._entries:
            self._zero_s = min(self._zero_s, self._loop.time() - time_s)
            due_s = self._entries[0][0]
            self._timer = self._loop.call_at(self._zero_s + due_s, self.reach, due_s)

    def end(self) -> list[float]:
        """Returns the times that the run never reached."""
        self._cancel()
        return [time_s for time_s, _ in self._entries]

    def _cancel(self) -> None:
        if self._timer is not None:
            self._timer.cancel()
