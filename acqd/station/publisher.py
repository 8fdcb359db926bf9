"""The connection to the broker: the outbox in order, live events while they are fresh, status."""

import asyncio
import json
import logging
from collections import deque
from uuid import uuid4

import aiomqtt

from acqd.station.address import Address
from acqd.station.announcer import Announcer
from acqd.station.backlog import Backlog
from acqd.station.connection import BrokerError, connect
from acqd.station.feed import Kind, Message
from acqd.station.waiting import wait_at_most
from acqd.station.writer import Writer
from acqd.store import outbox
from acqd.store.database import Database
from acqd.store.errors import StoreError

log = logging.getLogger(__name__)

FIRST_RETRY_S = 0.25  # doubling up to the longest
LONGEST_RETRY_S = 10.0
BATCH = 100  # events read at a time; status and live events get a turn in between
LIVE_BACKLOG = 10_000  # triggers and signal that may wait; beyond it the oldest are dropped

OFFLINE = Message(None, Kind.STATUS, {"schema": outbox.SCHEMA, "state": "offline"})


class Publisher:
    def __init__(
        self,
        broker: Address,
        station: str,
        database: Database,
        writer: Writer,
        announcer: Announcer,
    ) -> None:
        self.connected = False
        self.problem: str | None = None  # why events do not go out at present
        self._broker = broker
        self._station = station
        self._database = database
        self._writer = writer
        self._backlog = Backlog(station, broker.backlog_limit, writer, announcer)
        self._logged: set[str] = set()  # the faults of this outage
        # The same over reconnections, so that the broker drops a dead one before we say online.
        self._identifier = f"acqd-{uuid4().hex[:16]}"
        self._live: deque[Message] = deque(maxlen=LIVE_BACKLOG)
        self._status: Message | None = None
        self._sent_status: Message | None = None
        self._outbox_due = True
        self._retry_s = FIRST_RETRY_S
        self._wake = asyncio.Event()
        self._closing = asyncio.Event()

    def hear(self, message: Message) -> None:
        """The listener for the station's feed."""
        if message.kind is Kind.STATUS:
            self._status = message
        elif message.kind not in (Kind.TRIGGER, Kind.SIGNAL):
            self._outbox_due = True
            self._backlog.grow(message.payload["sequence"])
        elif self.problem is None:
            self._live.append(message)
        self._wake.set()

    def close(self) -> None:
        """Let `work` return once the outbox is delivered, or one more attempt has failed."""
        self._closing.set()
        self._wake.set()

    async def work(self) -> None:
        async with asyncio.TaskGroup() as tasks:
            pruning = tasks.create_task(self._backlog.prune_regularly())
            await self._stay_connected()
            pruning.cancel()
        await self._backlog.prune()

    async def _stay_connected(self) -> None:
        while True:
            last_attempt = self._closing.is_set()
            try:
                await self._session()
            except* (BrokerError, aiomqtt.MqttError, StoreError) as errors:
                self._note(errors.exceptions[0])
            finally:
                self.connected = False
            if last_attempt or self.problem is None:
                return
            self._live.clear()
            await wait_at_most(self._closing, self._retry_s)
            self._retry_s = min(2 * self._retry_s, LONGEST_RETRY_S)

    async def _session(self) -> None:
        will = aiomqtt.Will(
            OFFLINE.topic(self._station), json.dumps(OFFLINE.payload), qos=1, retain=True
        )
        connection = connect(self._broker, self._identifier, will)
        async with connection as client, asyncio.TaskGroup() as tasks:
            # Nothing is subscribed to: this only raises as soon as the connection is lost.
            watchman = tasks.create_task(anext(client.messages))
            log.info("connected to the broker at %s", self._broker)
            self.connected, self.problem = True, None
            self._logged.clear()
            self._sent_status, self._outbox_due = None, True
            await self._send_until_closed(client)
            await self._send(client, OFFLINE)
            watchman.cancel()

    async def _send_until_closed(self, client: aiomqtt.Client) -> None:
        while True:
            self._wake.clear()
            if self._status and self._status is not self._sent_status:
                self._sent_status = self._status
                await self._send(client, self._status)
            for _ in range(len(self._live)):
                await self._send(client, self._live.popleft())
            if self._outbox_due:
                await self._deliver(client)
            if not (self._live or self._outbox_due):
                self._retry_s = FIRST_RETRY_S
                if self._closing.is_set():
                    return
                await self._wake.wait()

    async def _deliver(self, client: aiomqtt.Client) -> None:
        self._outbox_due = False
        batch = await asyncio.to_thread(self._pending)
        self._outbox_due |= len(batch) == BATCH
        for event in batch:
            await _publish(client, event.topic, event.payload, qos=1)
            self._backlog.acknowledge(event.sequence)
        if not self._outbox_due and self._backlog.caught_up() and self._closing.is_set():
            await self._writer.flush()  # the end of the alarm is one more event to deliver

    def _pending(self) -> list[outbox.Message]:
        with self._database.read() as connection:
            after = self._backlog.delivered
            return outbox.pending(connection, self._station, after=after, limit=BATCH)

    async def _send(self, client: aiomqtt.Client, message: Message) -> None:
        is_status = message.kind is Kind.STATUS
        topic, payload = message.topic(self._station), json.dumps(message.payload)
        await _publish(client, topic, payload, qos=int(is_status), retain=is_status)

    def _note(self, error: BaseException) -> None:
        """Each kind of fault is logged once in an outage."""
        if isinstance(error, aiomqtt.MqttError):
            error = BrokerError(f"lost the broker at {self._broker}", str(error))
        self.problem = str(error)
        kind = error.summary if isinstance(error, BrokerError) else self.problem
        if kind not in self._logged:
            self._logged.add(kind)
            log.warning("%s; events wait in the outbox", self.problem)


async def _publish(
    client: aiomqtt.Client, topic: str, payload: str, qos: int, retain: bool = False
) -> None:
    await client.publish(topic, payload, qos=qos, retain=retain)
    # Python 3.11's wait_for, which aiomqtt uses, drops a cancellation that comes with the reply.
    if (task := asyncio.current_task()) and task.cancelling():
        raise asyncio.CancelledError
