"""The station: its instruments, writer and publisher, started together and stopped in order."""

import asyncio
import logging
from collections.abc import Callable, Coroutine, Mapping
from contextlib import ExitStack, suppress
from functools import partial
from typing import Any, TypeAlias

from acqd.station import control_server, orders, recovery, reloading, watchdog, web_child
from acqd.station.acquisition import Acquisition
from acqd.station.announcer import STATION, Alarm, Announcer, now_text
from acqd.station.config import StationConfig
from acqd.station.control import Command
from acqd.station.feed import Feed, Kind, Message
from acqd.station.health import database_alarms, standing, station_health
from acqd.station.notify import Notifier
from acqd.station.operation import Operation
from acqd.station.outcome import Outcome, faults_of
from acqd.station.publisher import Publisher
from acqd.station.shared import Shared
from acqd.station.writer import Writer
from acqd.store import outbox, station_lock
from acqd.store.database import Database
from acqd.store.errors import StoreError

log = logging.getLogger(__name__)

STOP_LIMIT_S = 10.0  # for storing and delivering the rest; systemd kills after 90 s
LOCK_WAIT_S = 2.0  # of one attempt to write; a longer stall is reported, and tried again
STATUS_INTERVAL_S = 60.0  # so that the age of the retained status shows a hung station
RECOVERY_WAIT_S = 5.0  # cut runs end before new ones start, unless that delays acquisition more
PAGE_WAIT_S = 60.0  # with `page_first`; a page starts in a second or two on an idle machine

_Service: TypeAlias = Callable[[], Coroutine[Any, Any, None]]  # works until it is cancelled


class Station:
    """Listen to `feed`, then await `run` once. Call the other methods on its event loop."""

    def __init__(self, config: StationConfig) -> None:
        self.feed = Feed()
        self.acquisitions: list[Acquisition] = []
        self._operations: list[Operation] = []
        self._config = config
        self._shared = Shared()
        self._is_replay = recovery.is_a_replay(config)
        self._notifier = Notifier(wanted=not self._is_replay)
        self._announcer: Announcer | None = None
        self._publisher: Publisher | None = None
        self._acquiring: list[asyncio.Task[None]] = []
        self._deadline: asyncio.Timeout | None = None
        self._reload_due = asyncio.Event()
        self._stop_due = asyncio.Event()
        self._page_wait = asyncio.Event() if config.web and config.page_first else None
        self._stopped = self._stored = False

    def reload(self) -> None:
        """Have the station file read again. The reload alarm tells if it is refused."""
        self._reload_due.set()

    def status(self) -> dict[str, Any]:
        """The retained status, and what that cannot tell: how the broker is doing."""
        publisher = self._publisher
        return self._retained_status() | {
            "station": self._config.name,
            "broker_connected": publisher and publisher.connected,
            "broker_error": publisher and publisher.problem,
        }

    def stop(self) -> None:
        """End the open runs as interrupted. `run` returns when they are stored and delivered."""
        if self._stopped:
            return
        log.info("stopping")
        self._notifier.stopping()
        self._stopped = True
        self._stop_due.set()
        if self._page_wait:
            self._page_wait.set()
        for task in self._acquiring:
            task.cancel()
        if self._deadline is not None:
            self._deadline.reschedule(asyncio.get_running_loop().time() + STOP_LIMIT_S)

    async def run(self) -> Outcome:
        config = self._config
        # Asked before opening, which might migrate the database under the other daemon.
        if not self._is_replay and station_lock.is_held(config.database):
            raise StoreError(f"{config.database}: {station_lock.TAKEN}")
        with Database(config.database, wait_s=LOCK_WAIT_S) as database, ExitStack() as stack:
            cut = recovery.claim(config, database, stack)
            announcer = self._assemble(database, stack)
            services = self._services(database, announcer, stack)
            own = {each.instrument.name: each.announcer for each in self.acquisitions}
            recover = partial(recovery.recover, cut, database, announcer, own, not self._is_replay)
            log.info("station %s stores in %s", config.name, database.path)
            self._notifier.ready()
            with suppress(TimeoutError):
                async with asyncio.timeout(STOP_LIMIT_S if self._stopped else None) as deadline:
                    self._deadline = deadline
                    stack.callback(setattr, self, "_deadline", None)
                    await self._work(announcer.writer, services, recover)
            return self._outcome(database, announcer.writer)

    def _assemble(self, database: Database, stack: ExitStack) -> Announcer:
        config, tell = self._config, self._tell_status
        shared, published_as = self._shared, config.broker and config.name
        writer = Writer(
            database,
            self.feed,
            published_as,
            shared.progress,
            lambda: database_alarms.update(announcer),
        )
        announcer: Announcer = Announcer(
            STATION, writer, shared, self.feed, tell, not self._is_replay
        )
        self._announcer = announcer
        if config.broker:
            self._publisher = Publisher(config.broker, config.name, database, writer, announcer)
            stack.enter_context(self.feed.listening(self._publisher.hear))
        for instrument in config.instruments:
            voice = announcer.on_behalf_of(instrument.name)
            self.acquisitions.append(Acquisition(instrument, voice, tell, config.publish_signal))
        self._operations = [Operation(each, tell) for each in self.acquisitions]
        with database.read() as connection:
            for acquisition in self.acquisitions:
                acquisition.versions.resume(connection)
            if not self._is_replay:
                for voice in (announcer, *(each.announcer for each in self.acquisitions)):
                    standing.restore(connection, voice)
        for settled_by_a_start in (Alarm.RELOAD, Alarm.DATABASE, Alarm.STORAGE, Alarm.CALCULATION):
            announcer.clear(settled_by_a_start)
        return announcer

    def _services(
        self, database: Database, announcer: Announcer, stack: ExitStack
    ) -> list[_Service]:
        if self._is_replay:
            return [self._beat]
        services: list[_Service] = [
            self._beat,
            partial(self._reload_on_request, announcer),
            partial(station_health.watch, self._config, database, announcer),
            partial(watchdog.keep_fed, self._notifier, announcer, self.acquisitions),
        ]
        if listener := control_server.listen(database.path, stack):
            services.append(partial(control_server.answer, listener, self._obey))
        if web := self._config.web:
            services.append(partial(web_child.supervise, web, database.path, self._page_wait))
        return services

    async def _work(self, writer: Writer, services: list[_Service], recover: _Service) -> None:
        publisher = self._publisher
        async with asyncio.TaskGroup() as tasks:
            writing = tasks.create_task(writer.work())
            writing.add_done_callback(lambda _: self._shared.out_of_time.set())
            serving = [tasks.create_task(_contained(service)) for service in services]
            publishing = publisher and tasks.create_task(publisher.work())
            recovering = tasks.create_task(recover())
            serving.append(tasks.create_task(self._give_up_on_stop(recovering)))
            await asyncio.wait([recovering], timeout=None if self._is_replay else RECOVERY_WAIT_S)
            await self._acquire()
            if not self._stopped:
                self._notifier.stopping()
            await asyncio.wait([recovering])
            await writer.flush()
            self._stored = True
            for task in serving:
                task.cancel()
            if publisher and publishing:
                publisher.close()
                await publishing
            writer.close()

    async def _give_up_on_stop(self, recovering: asyncio.Task[None]) -> None:
        """The points are stored, so a recovery or a calculation can wait for the next start."""
        await self._stop_due.wait()
        await asyncio.sleep(STOP_LIMIT_S / 2)
        self._shared.out_of_time.set()
        if recovering.cancel():
            log.warning("a run that was cut short is left for the next start; nothing is lost")

    async def _acquire(self) -> None:
        if self._page_wait:
            with suppress(TimeoutError):
                await asyncio.wait_for(self._page_wait.wait(), PAGE_WAIT_S)
        async with asyncio.TaskGroup() as tasks:
            if not self._stopped:
                self._acquiring = [tasks.create_task(each.work(tasks)) for each in self._operations]

    async def _beat(self) -> None:
        while True:
            self._tell_status()
            await asyncio.sleep(STATUS_INTERVAL_S)

    async def _reload_on_request(self, announcer: Announcer) -> None:
        while await self._reload_due.wait() and not self._stopped:
            self._reload_due.clear()
            self._notifier.reloading()
            await reloading.reload(self._config, self.acquisitions, announcer)
            if not self._stopped:
                self._notifier.ready()

    def _obey(self, command: Command, instrument: str | None) -> Mapping[str, Any]:
        orders.obey(self._operations, command, instrument)
        return self.status()

    def _retained_status(self) -> dict[str, Any]:
        announcer = self._announcer
        return {
            "schema": outbox.SCHEMA,
            "state": "online",
            "time": now_text(),
            "database_error": announcer and announcer.writer.problem,
            "alarms": dict(announcer.alarms) if announcer else {},
            "instruments": {each.name: each.status() for each in self._operations},
        }

    def _tell_status(self) -> None:
        status = self._retained_status()
        self.feed.emit(Message(None, Kind.STATUS, status))
        self._notifier.status(status)

    def _outcome(self, database: Database, writer: Writer) -> Outcome:
        faults = faults_of(self.acquisitions, self._stopped)
        if not self._stored:
            cause = writer.problem or f"{STOP_LIMIT_S:g} s were not enough"
            faults.append(f"stopped before everything was stored: {cause}")
        with database.read() as connection:
            undelivered = outbox.backlog(connection)
        if undelivered:
            log.info("%d events wait in the outbox for the next start with a broker", undelivered)
        return Outcome(self._stopped, undelivered, faults)


async def _contained(service: _Service) -> None:
    try:
        await service()
    except Exception:
        log.exception("a service of the daemon failed; acquisition goes on without it")
