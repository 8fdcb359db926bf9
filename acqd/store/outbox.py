"""Events that wait for the broker. Each is added in the transaction of what it announces.

Each station name has its own queue and sequence, so a replay shares neither with the daemon.
The last event to leave a queue stays as a row without a payload, which remembers the sequence.
"""

import json
import math
from collections.abc import Mapping
from datetime import datetime
from typing import Any, NamedTuple
from uuid import uuid4

from sqlalchemy import Connection, delete, func, insert, select, update

from acqd.store.columns import utc_text
from acqd.store.schema import outbox

SCHEMA = 1  # of the payloads; it rises only if a field changes its meaning
REPLAY = "replay"  # the station name of every replay


class Message(NamedTuple):
    sequence: int
    id: str
    topic: str
    payload: str  # JSON, ready to publish


def add(connection: Connection, topic: str, payload: Mapping[str, Any]) -> Message:
    """Store an event, with `schema`, `id` and `sequence` filled in.

    Times become ISO 8601 in UTC. NaN and infinity, which JSON lacks, become null.
    """
    station = topic.removeprefix("acqd/").partition("/")[0]
    stamp: dict[str, Any] = {
        "schema": SCHEMA,
        "id": str(uuid4()),
        "sequence": last_sequence(connection, station) + 1,
    }
    if clash := sorted(stamp.keys() & payload.keys()):
        raise ValueError(f"the outbox fills in {', '.join(clash)}; the payload must not")
    body = json.dumps(plain({**stamp, **payload}), separators=(",", ":"))
    message = Message(stamp["sequence"], stamp["id"], topic, body)
    connection.execute(insert(outbox), {"station": station, **message._asdict()})
    return message


def pending(
    connection: Connection, station: str | None = None, *, after: int = 0, limit: int | None = None
) -> list[Message]:
    """The oldest undelivered events above `after`, of one station or of all but replays."""
    names = stations(connection) if station is None else [station]
    query = select(*(outbox.c[name] for name in Message._fields)).where(
        outbox.c.station.in_(names), outbox.c.sequence > after, outbox.c.payload.is_not(None)
    )
    rows = connection.execute(query.order_by(outbox.c.station, outbox.c.sequence).limit(limit))
    return [Message(*row) for row in rows]


def prune(connection: Connection, station: str, through: int) -> None:
    """Forget a station's events up to this sequence, which is that of one of them."""
    own, sequence = outbox.c.station == station, outbox.c.sequence
    connection.execute(delete(outbox).where(own, sequence < through))
    connection.execute(update(outbox).where(own, sequence == through).values(payload=None))


def waiting(connection: Connection, station: str) -> range:
    """The sequences of a station's undelivered events."""
    end = last_sequence(connection, station) + 1
    oldest = pending(connection, station, limit=1)
    return range(oldest[0].sequence if oldest else end, end)


def backlog(connection: Connection, station: str | None = None) -> int:
    """How many events wait, of one station or of all but replays."""
    names = stations(connection) if station is None else [station]
    return sum(len(waiting(connection, name)) for name in names)


def stations(connection: Connection) -> list[str]:
    """The names that events were ever stored under, apart from that of replays."""
    query = select(outbox.c.station).where(outbox.c.station != REPLAY).distinct()
    return list(connection.scalars(query))


def last_sequence(connection: Connection, station: str | None = None) -> int:
    """The highest given out, to one station or to any; 0 before the first."""
    query = select(func.max(outbox.c.sequence))
    if station is not None:
        query = query.where(outbox.c.station == station)
    return connection.scalar(query) or 0


def plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return utc_text(value) if isinstance(value, datetime) else value
