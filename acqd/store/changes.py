"""The trail: who changed which records, when and why. Nothing here is ever altered."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import NamedTuple

from sqlalchemy import Connection, func, insert, select

from acqd.store.schema import change_items, changes


@dataclass(frozen=True)
class Change:
    id: int
    time: datetime
    user: str
    reason: str | None
    summary: str
    undoes: int | None


class Item(NamedTuple):
    """One record before and after a change. None where it did not exist."""

    kind: str
    key: str
    before: str | None
    after: str | None


def add(
    connection: Connection,
    items: Sequence[Item],
    *,
    user: str,
    reason: str | None,
    summary: str,
    undoes: int | None,
) -> Change:
    time = datetime.now(UTC)
    row = {"time": time, "user": user, "reason": reason, "summary": summary, "undoes": undoes}
    change_id = connection.execute(insert(changes), row).lastrowid
    connection.execute(
        insert(change_items), [{"change_id": change_id, **i._asdict()} for i in items]
    )
    return Change(change_id, time, user, reason, summary, undoes)


def last_id(connection: Connection) -> int:
    return int(connection.scalar(select(func.max(changes.c.id))) or 0)


def listing(connection: Connection) -> list[Change]:
    """Oldest first."""
    rows = connection.execute(select(changes).order_by(changes.c.id)).mappings()
    return [Change(**row) for row in rows]


def items_of(connection: Connection, change_id: int) -> list[Item]:
    query = select(*(change_items.c[name] for name in Item._fields)).filter_by(change_id=change_id)
    return [Item(*row) for row in connection.execute(query)]


def overlapping(connection: Connection, change_id: int) -> set[int]:
    """The later changes that touched any record that this one did."""
    own = {(item.kind, item.key) for item in items_of(connection, change_id)}
    item = change_items.c
    later = select(item.change_id, item.kind, item.key).where(item.change_id > change_id)
    return {other for other, kind, key in connection.execute(later) if (kind, key) in own}
