"""Blocking device calls, made in order on a thread of their own, each with a time limit."""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import Future
from queue import SimpleQueue
from typing import Any, TypeVar

from acqd.instrument import LinkError

Result = TypeVar("Result")

# Beyond the library's own timeout, which has the better message and so should come first.
GRACE_S = 2.0


class DeviceThread:
    """Not an executor's thread: one stuck in a kernel driver would keep the process from ending."""

    def __init__(self, place: str, advice: str = "replug the device") -> None:
        self._place = place
        self._advice = advice
        self._calls: SimpleQueue[tuple[Callable[[], Any], Future[Any]] | None] = SimpleQueue()
        threading.Thread(target=self._work, name=f"device {place}", daemon=True).start()

    async def call(self, action: Callable[[], Result], timeout_s: float) -> Result:
        """`timeout_s` is the limit that `action` is meant to keep by itself."""
        return await self._wait(asyncio.wrap_future(self._submit(action)), timeout_s)

    async def finish(self, release: Callable[[], None]) -> None:
        """End the thread. `release` follows any call under way, even if nobody waits for it."""
        released = asyncio.wrap_future(self._submit(release))
        self._calls.put(None)
        await self._wait(asyncio.shield(released), 0.0)

    def _submit(self, action: Callable[[], Result]) -> Future[Result]:
        future: Future[Result] = Future()
        self._calls.put((action, future))
        return future

    async def _wait(self, future: asyncio.Future[Result], timeout_s: float) -> Result:
        try:
            async with asyncio.timeout(timeout_s + GRACE_S):
                return await future
        except TimeoutError:
            raise LinkError(f"{self._place}: the connection is stuck; {self._advice}") from None

    def _work(self) -> None:
        while call := self._calls.get():
            action, future = call
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(action())
                except Exception as error:
                    future.set_exception(error)
