"""A station's share of the outbox: rid of what is delivered, and kept within its limit."""

import asyncio
import logging

from acqd.station.announcer import Alarm, Announcer
from acqd.station.waiting import until_tick_s
from acqd.station.writer import Transaction, Writer
from acqd.store import outbox

log = logging.getLogger(__name__)

PRUNE_INTERVAL_S = 1.0  # what was delivered in this time is repeated after a crash


class Backlog:
    def __init__(self, station: str, limit: int, writer: Writer, announcer: Announcer) -> None:
        self.delivered = 0  # the last sequence that the broker acknowledged
        self._station = station
        self._limit = limit
        self._writer = writer
        self._announcer = announcer
        self._pruned = 0  # no event up to this sequence is left
        self._dropped = 0  # since the alarm was raised
        self._due = asyncio.Event()

    def grow(self, sequence: int) -> None:
        if sequence - self._pruned > self._limit:
            self._due.set()

    def acknowledge(self, sequence: int) -> None:
        self.delivered = sequence
        self._due.set()

    def caught_up(self) -> bool:
        """Note that everything is delivered. True if that ends the alarm."""
        if Alarm.BACKLOG not in self._announcer.alarms:
            return False
        if self._dropped:
            log.warning("the backlog is delivered, but for %d dropped events", self._dropped)
        self._dropped = 0
        self._announcer.clear(Alarm.BACKLOG)
        return True

    async def prune_regularly(self) -> None:
        """Apart from delivery and on the recorders' tick, so that it costs no peak a wait."""
        for name, count in (await self._writer.submit(self._of_other_names)).items():
            log.warning("%d events wait for a start under the station name %s", count, name)
        while True:
            await self._due.wait()
            await asyncio.sleep(until_tick_s(PRUNE_INTERVAL_S))
            self._due.clear()
            await self.prune()

    async def prune(self) -> None:
        self._pruned, dropped = await self._writer.submit(self._prune)
        if dropped:
            self._dropped += dropped
            self._announcer.fail(
                Alarm.BACKLOG,
                f"more than {self._limit} events wait for the broker (mqtt.backlog_limit), so the "
                "oldest are dropped; their runs and peaks stay in the database",
            )

    def _of_other_names(self, writing: Transaction) -> dict[str, int]:
        """What a renamed station left behind. A replay has nothing to do with that."""
        if self._station == outbox.REPLAY:
            return {}
        names = set(outbox.stations(writing.connection)) - {self._station}
        return {name: n for name in names if (n := outbox.backlog(writing.connection, name))}

    def _prune(self, writing: Transaction) -> tuple[int, int]:
        connection, station = writing.connection, self._station
        outbox.prune(connection, station, self.delivered)
        waiting = outbox.waiting(connection, station)
        dropped = max(0, len(waiting) - self._limit)
        through = waiting.start - 1 + dropped
        if dropped:
            outbox.prune(connection, station, through)
        return through, dropped
