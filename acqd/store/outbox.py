"""Events that wait for the broker. Each is added in the transaction of what it announces."""

import json
import math
from collections.abc import Mapping
from datetime import datetime
from typing import Any, NamedTuple
from uuid import uuid4

from sqlalchemy import Connection, delete, func, insert, select, text

from acqd.store.columns import utc_text
from acqd.store.schema import outbox

SCHEMA = 1  # of the payloads; it rises only if a field changes its meaning


class Message(NamedTuple):
    sequence: int
    id: str
    topic: str
    payload: str  # JSON, ready to publish


def add(connection: Connection, topic: str, payload: Mapping[str, Any]) -> Message:
    """Store an event, with `schema`, `id` and `sequence` filled in.

    Times become ISO 8601 in UTC. NaN and infinity, which JSON lacks, become null.
    """
    stamp: dict[str, Any] = {
        "schema": SCHEMA,
        "id": str(uuid4()),
        "sequence": last_sequence(connection) + 1,
    }
    if clash := sorted(stamp.keys() & payload.keys()):
        raise ValueError(f"the outbox fills in {', '.join(clash)}; the payload must not")
    body = json.dumps(_plain({**stamp, **payload}), separators=(",", ":"))
    message = Message(stamp["sequence"], stamp["id"], topic, body)
    connection.execute(insert(outbox), message._asdict())
    return message


def pending(connection: Connection, *, after: int = 0, limit: int | None = None) -> list[Message]:
    """The oldest undelivered events with a sequence above `after`."""
    query = select(outbox).where(outbox.c.sequence > after).order_by(outbox.c.sequence)
    return [Message(*row) for row in connection.execute(query.limit(limit))]


def prune(connection: Connection, through: int) -> None:
    """Forget the events up to this sequence, once the broker has acknowledged them all."""
    connection.execute(delete(outbox).where(outbox.c.sequence <= through))


def backlog(connection: Connection) -> int:
    """How many events wait."""
    return connection.execute(select(func.count()).select_from(outbox)).scalar_one()


def last_sequence(connection: Connection) -> int:
    """That of the newest event ever added, delivered or not; 0 before the first."""
    return int(connection.scalar(text("SELECT seq FROM sqlite_sequence WHERE name='outbox'")) or 0)


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return utc_text(value) if isinstance(value, datetime) else value
