"""The connection to the broker: the outbox in order, live events while they are fresh, status."""

import asyncio
import json
import logging
import socket
from collections import deque
from uuid import uuid4

import aiomqtt

from acqd.station.address import Address
from acqd.station.feed import Kind, Message
from acqd.station.waiting import until_tick_s, wait_at_most
from acqd.station.writer import Writer
from acqd.store import outbox
from acqd.store.database import Database
from acqd.store.errors import StoreError

log = logging.getLogger(__name__)

FIRST_RETRY_S = 0.25  # doubling up to the longest
LONGEST_RETRY_S = 10.0
REPLY_LIMIT_S = 5.0  # a broker that is silent for this long counts as lost
KEEPALIVE_S = 30  # the broker sends the last will after one and a half of these
BATCH = 100  # events read at a time; status and live events get a turn in between
PRUNE_INTERVAL_S = 1.0  # what was delivered in this time is repeated after a crash
LIVE_BACKLOG = 10_000  # triggers and signal that may wait; beyond it the oldest are dropped

OFFLINE = Message(None, Kind.STATUS, {"schema": outbox.SCHEMA, "state": "offline"})


class Publisher:
    def __init__(self, broker: Address, station: str, database: Database, writer: Writer) -> None:
        self.problem: str | None = None  # why events do not go out at present
        self._broker = broker
        self._station = station
        self._database = database
        self._writer = writer
        # The same over reconnections, so that the broker drops a dead one before we say online.
        self._identifier = f"acqd-{uuid4().hex[:16]}"
        self._live: deque[Message] = deque(maxlen=LIVE_BACKLOG)
        self._status: Message | None = None
        self._sent_status: Message | None = None
        self._outbox_due = True
        self._delivered = 0  # the last sequence that the broker acknowledged
        self._retry_s = FIRST_RETRY_S
        self._wake = asyncio.Event()
        self._acknowledged = asyncio.Event()
        self._closing = asyncio.Event()

    def hear(self, message: Message) -> None:
        """The listener for the station's feed."""
        if message.kind is Kind.STATUS:
            self._status = message
        elif message.kind not in (Kind.TRIGGER, Kind.SIGNAL):
            self._outbox_due = True
        elif self.problem is None:
            self._live.append(message)
        self._wake.set()

    def close(self) -> None:
        """Let `work` return once the outbox is delivered, or one more attempt has failed."""
        self._closing.set()
        self._wake.set()

    async def work(self) -> None:
        async with asyncio.TaskGroup() as tasks:
            pruning = tasks.create_task(self._prune_regularly())
            await self._stay_connected()
            pruning.cancel()
        await self._prune()

    async def _stay_connected(self) -> None:
        while True:
            last_attempt = self._closing.is_set()
            try:
                await self._session()
            except* (aiomqtt.MqttError, StoreError) as errors:
                self._note(str(errors.exceptions[0]))
            if last_attempt or self.problem is None:
                return
            self._live.clear()
            await wait_at_most(self._closing, self._retry_s)
            self._retry_s = min(2 * self._retry_s, LONGEST_RETRY_S)

    async def _session(self) -> None:
        will = json.dumps(OFFLINE.payload)
        client = aiomqtt.Client(
            self._broker.host,
            self._broker.port,
            identifier=self._identifier,
            will=aiomqtt.Will(OFFLINE.topic(self._station), will, qos=1, retain=True),
            timeout=REPLY_LIMIT_S,
            keepalive=KEEPALIVE_S,
            socket_options=[(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)],
        )
        async with client, asyncio.TaskGroup() as tasks:
            # Nothing is subscribed to: this only raises as soon as the connection is lost.
            watchman = tasks.create_task(anext(client.messages))
            self._note(None)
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
            self._delivered = event.sequence
            self._acknowledged.set()

    async def _prune_regularly(self) -> None:
        """Apart from delivery and on the recorders' tick, so that it costs no peak a wait."""
        while True:
            await self._acknowledged.wait()
            await asyncio.sleep(until_tick_s(PRUNE_INTERVAL_S))
            self._acknowledged.clear()
            await self._prune()

    async def _prune(self) -> None:
        through = self._delivered
        await self._writer.submit(lambda writing: outbox.prune(writing.connection, through))

    def _pending(self) -> list[outbox.Message]:
        with self._database.read() as connection:
            return outbox.pending(connection, after=self._delivered, limit=BATCH)

    async def _send(self, client: aiomqtt.Client, message: Message) -> None:
        is_status = message.kind is Kind.STATUS
        topic, payload = message.topic(self._station), json.dumps(message.payload)
        await _publish(client, topic, payload, qos=int(is_status), retain=is_status)

    def _note(self, problem: str | None) -> None:
        if problem is None:
            log.info("connected to the broker at %s", self._broker)
        elif self.problem is None:
            log.warning("no broker at %s (%s); events wait in the outbox", self._broker, problem)
        self.problem = problem


async def _publish(
    client: aiomqtt.Client, topic: str, payload: str, qos: int, retain: bool = False
) -> None:
    await client.publish(topic, payload, qos=qos, retain=retain)
    # Python 3.11's wait_for, which aiomqtt uses, drops a cancellation that comes with the reply.
    if (task := asyncio.current_task()) and task.cancelling():
        raise asyncio.CancelledError
