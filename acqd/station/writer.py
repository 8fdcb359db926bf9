"""The station's one way into the database: a thread that commits everyone's work together."""

import asyncio
import json
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any, TypeAlias, TypeVar

from sqlalchemy import Connection

from acqd.station.feed import Feed, Kind, Message
from acqd.station.progress import Progress
from acqd.store import held, outbox
from acqd.store.database import Database
from acqd.store.errors import StoreError

THREAD = "the database writer"
RETRY_S = 0.5  # a full disk fails at once, and must not be asked in a tight loop
_IN_ORDER = (Kind.RUN, Kind.PEAK)  # an alarm never waits


@dataclass(frozen=True)
class Transaction:
    connection: Connection
    station: str | None  # None keeps events out of the outbox, which no broker would empty
    messages: list[Message] = field(default_factory=list)

    def announce(self, message: Message) -> None:
        """The event goes out if, and only if, this transaction is committed.

        It waits behind the end of the instrument's last run, if that is still held.
        """
        name = message.instrument
        if name and message.kind in _IN_ORDER and name in held.instruments(self.connection):
            held.add(self.connection, name, self.station, message.kind, message.payload)
        else:
            self.send(message)

    def send(self, message: Message) -> None:
        """Like `announce`, but ahead of anything that is held."""
        if self.station is None:
            payload = {"schema": outbox.SCHEMA, **message.payload}
        else:
            stored = outbox.add(self.connection, message.topic(self.station), message.payload)
            payload = json.loads(stored.payload)
        self.messages.append(message._replace(payload=payload))


Result = TypeVar("Result")
# It runs in the writer's thread, and again after a failure, so it changes only the database.
Job: TypeAlias = Callable[[Transaction], Result]
_Order: TypeAlias = tuple[Job[Any], asyncio.Future[Any]]


class Writer:
    def __init__(
        self,
        database: Database,
        feed: Feed,
        station: str | None,
        progress: Progress,
        on_change: Callable[[], None],
    ) -> None:
        self.problem: str | None = None  # why nothing can be stored at present
        self.working = asyncio.Event()  # set while there is no problem
        self.working.set()
        self.database = database  # for reading
        self._feed = feed
        self._progress = progress
        self._station = station
        self._on_change = on_change
        self._orders: list[_Order] = []
        self._wake = asyncio.Event()
        self._closing = False

    def submit(self, job: Job[Result]) -> asyncio.Future[Result]:
        """Jobs are committed in order. One waits out a locked or full disk; a faulty one raises."""
        done: asyncio.Future[Result] = asyncio.get_running_loop().create_future()
        self._orders.append((job, done))
        self._wake.set()
        return done

    async def flush(self) -> None:
        await self.submit(lambda _: None)

    def close(self) -> None:
        """Let `work` return once all is committed."""
        self._closing = True
        self._wake.set()

    async def work(self) -> None:
        thread = ThreadPoolExecutor(1, "acqd-writer")
        try:
            while self._orders or not self._closing:
                if self._orders:
                    batch, self._orders = self._orders, []
                    await self._settle(batch, thread)
                else:
                    self._wake.clear()
                    await self._wake.wait()
        finally:
            thread.shutdown(wait=False)

    async def _settle(self, batch: Sequence[_Order], thread: Executor) -> None:
        try:
            results, messages = await self._persist([job for job, _ in batch], thread)
        except Exception as error:
            if len(batch) > 1:  # one faulty job must not take the others with it
                for order in batch:
                    await self._settle([order], thread)
            elif not batch[0][1].cancelled():
                batch[0][1].set_exception(error)
            return
        for (_, done), result in zip(batch, results, strict=True):
            if not done.cancelled():
                done.set_result(result)
        for message in messages:
            self._feed.emit(message)

    async def _persist(
        self, jobs: Sequence[Job[Any]], thread: Executor
    ) -> tuple[list[Any], list[Message]]:
        while True:
            try:
                with self._progress.expected(THREAD):
                    stored = await asyncio.wrap_future(thread.submit(self._commit, jobs))
            except StoreError as error:
                self._note(str(error))
                await asyncio.sleep(RETRY_S)
            else:
                self._note(None)
                return stored

    def _commit(self, jobs: Sequence[Job[Any]]) -> tuple[list[Any], list[Message]]:
        with self.database.write() as connection:
            transaction = Transaction(connection, self._station)
            return [job(transaction) for job in jobs], transaction.messages

    def _note(self, problem: str | None) -> None:
        if problem != self.problem:
            self.problem = problem
            if problem:
                self.working.clear()
            else:
                self.working.set()
            self._on_change()
