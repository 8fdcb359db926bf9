"""An instrument under an operator's orders. A stopped one stays closed until it is resumed."""

import asyncio
import logging
from collections.abc import Callable
from enum import StrEnum
from typing import Any

from acqd.station.acquisition import Acquisition

log = logging.getLogger(__name__)


class State(StrEnum):
    ACTIVE = "active"
    PAUSED = "paused"
    STOPPING = "stopping"
    STOPPED = "stopped"
    FINISHED = "finished"  # it has no further run to give


class Operation:
    def __init__(self, acquisition: Acquisition, on_change: Callable[[], None]) -> None:
        self.acquisition = acquisition
        self.name = acquisition.instrument.name
        self._on_change = on_change
        self._state = State.ACTIVE
        self._was_told_to_stop = False
        self._resumed = asyncio.Event()

    def pause(self) -> None:
        if self._state is State.ACTIVE:
            self.acquisition.pause()
            self._enter(State.PAUSED)

    def resume(self) -> None:
        if self._state not in (State.ACTIVE, State.FINISHED):
            self.acquisition.resume()
            self._resumed.set()
            self._enter(State.ACTIVE)

    def stop_after_run(self) -> None:
        if self._state in (State.ACTIVE, State.PAUSED):
            self._was_told_to_stop = True
            self._resumed.clear()
            self.acquisition.stop_after_run()
            self._enter(State.STOPPING)

    def status(self) -> dict[str, Any]:
        return {"state": self._state, **self.acquisition.status()}

    async def work(self, runs: asyncio.TaskGroup) -> None:
        while True:
            await self.acquisition.acquire(runs)
            if self.acquisition.instrument.source.exhausted or not self._was_told_to_stop:
                self._enter(State.FINISHED)
                return
            while not self._resumed.is_set():
                self._enter(State.STOPPED)
                await self._resumed.wait()
            self._was_told_to_stop = False

    def _enter(self, state: State) -> None:
        log.info("%s: %s", self.name, state)
        self._state = state
        self._on_change()
