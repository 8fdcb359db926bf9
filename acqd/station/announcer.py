"""An instrument's voice: its events, and its alarms, each raised once and cleared once."""

import asyncio
import logging
from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from enum import StrEnum
from typing import Any

from acqd.station.feed import Feed, Kind, Message
from acqd.station.writer import Writer
from acqd.store.columns import utc_text
from acqd.store.outbox import SCHEMA

log = logging.getLogger(__name__)


class Alarm(StrEnum):
    INSTRUMENT = "instrument"
    DETECTOR = "detector"
    GAP = "gap"
    STORAGE = "storage"


def now_text() -> str:
    return utc_text(datetime.now(UTC))


class Announcer:
    def __init__(
        self, instrument: str, writer: Writer, feed: Feed, on_change: Callable[[], None]
    ) -> None:
        self.instrument = instrument
        self.writer = writer
        self.alarms: dict[Alarm, str] = {}  # those that stand, with their messages
        self._feed = feed
        self._on_change = on_change

    def event(self, kind: Kind, run: int | None, fields: Mapping[str, Any]) -> Message:
        """An event of this moment, for a transaction to announce."""
        return Message(self.instrument, kind, {"time": now_text(), "run": run, **fields})

    def mention(self, kind: Kind, run: int | None, fields: Mapping[str, Any]) -> None:
        """Send an event that is only of use at once, and so is not stored."""
        self._feed.emit(self.event(kind, run, {"schema": SCHEMA, **fields}))

    def fail(self, alarm: Alarm, message: str, run: int | None = None) -> None:
        if alarm not in self.alarms:
            self.alarms[alarm] = message
            self._announce(alarm, "raised", message, run)

    def clear(self, alarm: Alarm, run: int | None = None) -> None:
        if alarm in self.alarms:
            self._announce(alarm, "cleared", self.alarms.pop(alarm), run)

    def _announce(self, alarm: Alarm, state: str, message: str, run: int | None) -> None:
        log.warning("%s: %s alarm %s: %s", self.instrument, alarm, state, message)
        event = self.event(Kind.ALARM, run, {"alarm": alarm, "state": state, "message": message})
        self.writer.submit(lambda writing: writing.announce(event)).add_done_callback(_check)
        self._on_change()


def _check(stored: asyncio.Future[None]) -> None:
    if error := stored.exception():
        log.error("an alarm could not be stored", exc_info=error)
