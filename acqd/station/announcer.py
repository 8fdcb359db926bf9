"""An instrument's voice: its events, and its alarms, each raised once and cleared once."""

import asyncio
import logging
from collections import Counter
from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from enum import StrEnum
from functools import partial
from typing import Any

from sqlalchemy import Connection

from acqd.station.feed import Feed, Kind, Message
from acqd.station.shared import Shared
from acqd.station.writer import Job, Transaction, Writer
from acqd.store import alarms
from acqd.store.columns import utc_text
from acqd.store.outbox import SCHEMA

log = logging.getLogger(__name__)


class Alarm(StrEnum):
    INSTRUMENT = "instrument"
    DETECTOR = "detector"
    GAP = "gap"
    STORAGE = "storage"
    NOISE = "noise"
    FLAT = "flat"
    CLIPPED = "clipped"
    REFERENCE = "reference"
    NO_START = "no_start"
    LINK = "link"
    VALVE = "valve"
    CALCULATION = "calculation"
    # Of the station as a whole.
    DATABASE = "database"
    DISK = "disk"
    OUTBOX = "outbox"
    BACKLOG = "backlog"
    CLOCK = "clock"
    RELOAD = "reload"


STATION = "station"  # stands for the instrument in the alarms of the station as a whole
# Changes of one alarm that may wait for the database. More would only say again that it flaps.
WAITING_CHANGES = 100


def now_text() -> str:
    return utc_text(datetime.now(UTC))


class Announcer:
    def __init__(
        self,
        instrument: str,
        writer: Writer,
        shared: Shared,
        feed: Feed,
        on_change: Callable[[], None],
        lasting: bool = True,
    ) -> None:
        """Alarms that are not `lasting` end with the process, and are no part of the station's."""
        self.instrument = instrument
        self.writer = writer
        self.shared = shared
        self.alarms: dict[Alarm, str] = {}  # those that stand, with their messages
        self.inherited: set[Alarm] = set()  # from before the start, and not seen again since
        self._lasting = lasting
        self._waiting: Counter[str] = Counter()
        self._held: dict[str, Job[None]] = {}
        self._feed = feed
        self._on_change = on_change

    def event(self, kind: Kind, run: int | None, fields: Mapping[str, Any]) -> Message:
        """An event of this moment, for a transaction to announce."""
        return Message(self.instrument, kind, {"time": now_text(), "run": run, **fields})

    def mention(self, kind: Kind, run: int | None, fields: Mapping[str, Any]) -> None:
        """Send an event that is only of use at once, and so is not stored."""
        self._feed.emit(self.event(kind, run, {"schema": SCHEMA, **fields}))

    def fail(self, alarm: Alarm, message: str, run: int | None = None) -> None:
        self.inherited.discard(alarm)
        if alarm not in self.alarms:
            # A device's garbled reply may be in it, and SQLite takes only valid Unicode.
            self.alarms[alarm] = message = message.encode(errors="backslashreplace").decode()
            standing = alarms.Standing(self.instrument, alarm, message, datetime.now(UTC))
            self._announce(alarm, "raised", message, run, partial(alarms.add, alarm=standing))

    def clear(self, alarm: Alarm, run: int | None = None) -> None:
        if alarm in self.alarms:
            self.withdraw(alarm, self.alarms.pop(alarm), run)

    def withdraw(self, alarm: str, message: str, run: int | None = None) -> None:
        """Clear an alarm that stands in the database."""
        remove = partial(alarms.remove, instrument=self.instrument, alarm=alarm)
        self._announce(alarm, "cleared", message, run, remove)

    def on_behalf_of(self, instrument: str) -> "Announcer":
        return Announcer(
            instrument, self.writer, self.shared, self._feed, self._on_change, self._lasting
        )

    def _announce(
        self,
        alarm: str,
        state: str,
        message: str,
        run: int | None,
        store: Callable[[Connection], None],
    ) -> None:
        log.warning("%s: %s alarm %s: %s", self.instrument, alarm, state, message)
        event = self.event(Kind.ALARM, run, {"alarm": alarm, "state": state, "message": message})

        def job(writing: Transaction) -> None:
            if self._lasting:
                store(writing.connection)
            writing.announce(event)

        if alarm in self._held:  # a raise and a clear cancel out, so the events still alternate
            del self._held[alarm]
        elif self._waiting[alarm] >= WAITING_CHANGES:
            self._held[alarm] = job
        else:
            self._submit(alarm, job)
        self._on_change()

    def _submit(self, alarm: str, job: Job[None]) -> None:
        self._waiting[alarm] += 1
        self.writer.submit(job).add_done_callback(partial(self._settled, alarm))

    def _settled(self, alarm: str, stored: asyncio.Future[None]) -> None:
        self._waiting[alarm] -= 1
        if not stored.cancelled() and (error := stored.exception()):
            log.error("an alarm could not be stored", exc_info=error)
        if job := self._held.pop(alarm, None):
            self._submit(alarm, job)
