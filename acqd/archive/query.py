"""Stored results, chosen and read column by column."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, TypeAlias

from sqlalchemy import ColumnElement, Connection, func, select

from acqd.archive.variables import COLUMNS, DEFAULT
from acqd.store.schema import results

Columns: TypeAlias = dict[str, list[Any]]  # of equal length; None where there is no value

NO_FLAG = "none"


@dataclass(frozen=True)
class Selection:
    """What is left empty selects everything. Compounds match in any letter case."""

    since: datetime | None = None
    until: datetime | None = None  # not included
    instrument: str | None = None
    compounds: Sequence[str] = ()
    types: Sequence[str] = ()
    ports: Sequence[int] = ()
    flags: Sequence[str] = ()  # of variables.FLAGS, or NO_FLAG
    run: int | None = None


def series(
    connection: Connection, selection: Selection, variables: Sequence[str] = DEFAULT
) -> Columns:
    """The variables of the selected results, in order of time, run and compound."""
    query = select(*(COLUMNS[name].label(name) for name in variables))
    query = query.select_from(results).where(*conditions(connection, selection).values())
    found = connection.execute(query.order_by(results.c.time, results.c.run_id, results.c.compound))
    columns = list(zip(*found.all(), strict=True)) or [()] * len(variables)
    return dict(zip(variables, map(list, columns), strict=True))


def rows(columns: Columns) -> Iterator[dict[str, Any]]:
    for values in zip(*columns.values(), strict=True):
        yield dict(zip(columns, values, strict=True))


def known_series(connection: Connection) -> list[tuple[str, str]]:
    """Each instrument and compound with results. It hops along the key, and reads no series."""
    found = []
    for instrument in _distinct(connection, results.c.instrument):
        own = results.c.instrument == instrument
        found += [(instrument, name) for name in _distinct(connection, results.c.compound, own)]
    return found


def conditions(connection: Connection, selection: Selection) -> dict[str, ColumnElement[bool]]:
    """By the variable that each restricts."""
    found: dict[str, ColumnElement[bool]] = {}
    if selection.run is not None:
        found["run"] = results.c.run_id == selection.run
    known = known_series(connection) if selection.run is None or selection.compounds else []
    if selection.instrument is not None:
        found["instrument"] = results.c.instrument == selection.instrument
    elif known:  # naming every instrument and compound lets SQLite use the key for a period
        found["instrument"] = results.c.instrument.in_({instrument for instrument, _ in known})
    if known:
        wanted = {name.casefold() for name in selection.compounds}
        names = {name for _, name in known if not wanted or name.casefold() in wanted}
        found["compound"] = results.c.compound.in_(names)
    if selection.since:
        found["since"] = results.c.time >= selection.since
    if selection.until:
        found["until"] = results.c.time < selection.until
    if selection.types:
        found["type"] = results.c.type.in_(selection.types)
    if selection.ports:
        found["port"] = results.c.port.in_(selection.ports)
    if selection.flags:
        found["flag"] = func.coalesce(COLUMNS["flag"], NO_FLAG).in_(selection.flags)
    return found


def _distinct(
    connection: Connection, column: ColumnElement[str], *where: ColumnElement[bool]
) -> Iterator[str]:
    least = select(func.min(column)).where(*where)
    value = connection.scalar(least)
    while value is not None:
        yield value
        value = connection.scalar(least.where(column > value))
