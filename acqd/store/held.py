"""Events that are held back: a run's end until it has its concentrations, and those behind it."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from sqlalchemy import Connection, delete, insert, select, update

from acqd.store.outbox import plain
from acqd.store.schema import held


class Event(NamedTuple):
    id: int
    instrument: str
    station: str | None  # None keeps it out of the outbox
    kind: str
    payload: dict[str, Any]
    ends_run: int | None
    overtaken: int  # how often another writer has changed the instrument's results since


def add(
    connection: Connection,
    instrument: str,
    station: str | None,
    kind: str,
    payload: Mapping[str, Any],
    ends_run: int | None = None,
) -> None:
    values = {"instrument": instrument, "station": station, "kind": kind, "ends_run": ends_run}
    connection.execute(insert(held), values | {"payload": plain(payload), "overtaken": 0})


def of(connection: Connection, instrument: str) -> list[Event]:
    """Oldest first. The first always ends a run."""
    query = select(held).filter_by(instrument=instrument).order_by(held.c.id)
    return [Event(*row) for row in connection.execute(query)]


def instruments(connection: Connection) -> list[str]:
    query = "SELECT DISTINCT instrument FROM held"  # asked for every peak, so kept plain
    return list(connection.exec_driver_sql(query).scalars())


def overtake(connection: Connection, instrument: str) -> None:
    """Call when writing results, so that a calculation from an earlier snapshot is done again."""
    counted = update(held).filter_by(instrument=instrument)
    connection.execute(counted.values(overtaken=held.c.overtaken + 1))


def remove(connection: Connection, event: Event) -> None:
    connection.execute(delete(held).filter_by(id=event.id))
