"""The station's events inside the process, for the publisher and for live views."""

import logging
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from enum import StrEnum
from typing import Any, NamedTuple, TypeAlias

log = logging.getLogger(__name__)


class Kind(StrEnum):
    """The last level of an event's topic."""

    TRIGGER = "trigger"
    PEAK = "peak"
    RUN = "run"
    RESULT = "result"
    ALARM = "alarm"
    SIGNAL = "signal"
    STATUS = "status"


class Message(NamedTuple):
    instrument: str | None  # None for the station's status
    kind: Kind
    payload: Mapping[str, Any]

    def topic(self, station: str) -> str:
        return "/".join(filter(None, ("acqd", station, self.instrument, self.kind)))


Listener: TypeAlias = Callable[[Message], None]


class Feed:
    """Listeners are called on the event loop, so they must not wait for anything."""

    def __init__(self) -> None:
        self._listeners: list[Listener] = []

    @contextmanager
    def listening(self, listener: Listener) -> Iterator[None]:
        self._listeners.append(listener)
        try:
            yield
        finally:
            self._listeners.remove(listener)

    def emit(self, message: Message) -> None:
        for listener in tuple(self._listeners):
            try:
                listener(message)
            except Exception:
                log.exception("a listener failed on a %s event", message.kind)
