"""The station: its instruments, writer and publisher, started together and stopped in order."""

import asyncio
import logging
from contextlib import ExitStack, suppress
from dataclasses import dataclass

from acqd.errors import AcqdError
from acqd.station.acquisition import Acquisition
from acqd.station.announcer import Alarm, Announcer, now_text
from acqd.station.config import StationConfig
from acqd.station.feed import Feed, Kind, Message
from acqd.station.publisher import Publisher
from acqd.station.writer import Writer
from acqd.store import outbox
from acqd.store.database import Database

log = logging.getLogger(__name__)

STOP_LIMIT_S = 10.0  # for storing and delivering the rest; systemd kills after 90 s
LOCK_WAIT_S = 2.0  # of one attempt to write; a longer stall is reported, and tried again
STATUS_INTERVAL_S = 60.0  # so that the age of the retained status shows a hung station


@dataclass(frozen=True)
class Outcome:
    stopped: bool  # by a signal, rather than by running out of runs
    undelivered: int  # events left in the outbox
    faults: list[str]  # work that was left undone

    def check(self) -> None:
        if self.faults:
            raise AcqdError("\n".join(self.faults))


class Station:
    """Listen to `feed`, then await `run` once."""

    def __init__(self, config: StationConfig) -> None:
        self.feed = Feed()
        self.acquisitions: list[Acquisition] = []
        self._config = config
        self._writer: Writer | None = None
        self._acquiring: list[asyncio.Task[None]] = []
        self._deadline: asyncio.Timeout | None = None
        self._stopped = self._stored = False

    def stop(self) -> None:
        """End the open runs as interrupted. `run` returns when they are stored and delivered."""
        if self._stopped:
            return
        log.info("stopping")
        self._stopped = True
        for task in self._acquiring:
            task.cancel()
        if self._deadline is not None:
            self._deadline.reschedule(asyncio.get_running_loop().time() + STOP_LIMIT_S)

    async def run(self) -> Outcome:
        config = self._config
        with Database(config.database, wait_s=LOCK_WAIT_S) as database, ExitStack() as stack:
            outbox_name = config.name if config.broker else None
            self._writer = writer = Writer(database, self.feed, outbox_name, self._tell_status)
            publisher = None
            if config.broker:
                publisher = Publisher(config.broker, config.name, database, writer)
                stack.enter_context(self.feed.listening(publisher.hear))
            for instrument in config.instruments:
                announcer = Announcer(instrument.name, writer, self.feed, self._tell_status)
                self.acquisitions.append(
                    Acquisition(instrument, announcer, self._tell_status, config.publish_signal)
                )
            with database.read() as connection:
                for acquisition in self.acquisitions:
                    acquisition.versions.resume(connection)
            log.info("station %s stores in %s", config.name, database.path)
            with suppress(TimeoutError):
                async with asyncio.timeout(None) as self._deadline:
                    try:
                        await self._work(writer, publisher)
                    finally:
                        self._deadline = None
            return self._outcome(database, writer)

    async def _work(self, writer: Writer, publisher: Publisher | None) -> None:
        async with asyncio.TaskGroup() as services:
            services.create_task(writer.work())
            heartbeat = services.create_task(self._beat())
            publishing = publisher and services.create_task(publisher.work())
            await self._acquire()
            await writer.flush()
            self._stored = True
            heartbeat.cancel()
            if publisher and publishing:
                publisher.close()
                await publishing
            writer.close()

    async def _acquire(self) -> None:
        async with asyncio.TaskGroup() as tasks:
            if not self._stopped:
                self._acquiring = [tasks.create_task(a.acquire(tasks)) for a in self.acquisitions]

    async def _beat(self) -> None:
        while True:
            self._tell_status()
            await asyncio.sleep(STATUS_INTERVAL_S)

    def _tell_status(self) -> None:
        status = {
            "schema": outbox.SCHEMA,
            "state": "online",
            "time": now_text(),
            "database_error": self._writer and self._writer.problem,
            "instruments": {
                each.instrument.name: {"phase": each.phase, "alarms": dict(each.announcer.alarms)}
                for each in self.acquisitions
            },
        }
        self.feed.emit(Message(None, Kind.STATUS, status))

    def _outcome(self, database: Database, writer: Writer) -> Outcome:
        # An instrument that is away when the station is stopped was still being waited for.
        serious = {Alarm.STORAGE} if self._stopped else {Alarm.STORAGE, Alarm.INSTRUMENT}
        faults = [
            f"{each.instrument.name}: {message}"
            for each in self.acquisitions
            for alarm, message in each.announcer.alarms.items()
            if alarm in serious
        ]
        if not self._stored:
            cause = writer.problem or f"{STOP_LIMIT_S:g} s were not enough"
            faults.append(f"stopped before everything was stored: {cause}")
        with database.read() as connection:
            undelivered = outbox.backlog(connection)
        if undelivered:
            log.info("%d events wait in the outbox for the next start with a broker", undelivered)
        return Outcome(self._stopped, undelivered, faults)
