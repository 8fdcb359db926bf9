"""Work that is under way in threads, so that the watchdog can tell when some of it hangs."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

STALL_LIMIT_S = 60.0  # a commit or a turn of a detector takes milliseconds, even on a slow card


class Progress:
    def __init__(self) -> None:
        self._open: dict[object, tuple[str, float]] = {}

    @contextmanager
    def expected(self, of: str) -> Iterator[None]:
        key = object()
        self._open[key] = (of, time.monotonic())
        try:
            yield
        finally:
            del self._open[key]

    def stalled(self) -> list[str]:
        now = time.monotonic()
        return [name for name, since in self._open.values() if now - since > STALL_LIMIT_S]
