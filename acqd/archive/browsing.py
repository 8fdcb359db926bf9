"""Stepping through an instrument's runs, without reading them all."""

from collections.abc import Iterator
from datetime import datetime
from itertools import islice
from typing import Any

from sqlalchemy import ColumnElement, Connection, select, tuple_
from sqlalchemy.sql import literal

from acqd.archive import records
from acqd.archive.records import Records
from acqd.store import runs, schema
from acqd.store.runs import Run

_RUN = schema.runs.c
_FACTS = (_RUN.id, _RUN.instrument, _RUN.started, _RUN.type, _RUN.port, _RUN.method_id)


def newest(
    connection: Connection,
    limit: int,
    *,
    instrument: str | None = None,
    type: str | None = None,
    until: datetime | None = None,
    text: str | None = None,
) -> list[Run]:
    """Newest first, `until` included. `text` is sought in the name and the sample."""
    wanted: list[ColumnElement[bool]] = [] if until is None else [_RUN.started <= until]
    if instrument is not None:
        wanted.append(_of(instrument))
    if text:
        named = _RUN.name.icontains(text, autoescape=True)
        wanted.append(named | _RUN.sample.icontains(text, autoescape=True))
    ids = list(islice(_ids(connection, wanted, {}, type, backward=True), limit))
    return [runs.get(connection, each) for each in ids]


def neighbours(connection: Connection, run: Run, on_file: Records) -> dict[str, int | None]:
    """The ids of the instrument's runs before and after this one: any, and of its type."""
    place = tuple_(_RUN.started, _RUN.id)
    own = tuple_(literal(run.started, _RUN.started.type), literal(run.id))
    known, kind = {run.instrument: on_file}, on_file.type_of(run)
    found = {}
    for name, side in (("previous", place < own), ("next", place > own)):
        wanted, backward = [_of(run.instrument), side], name == "previous"
        found[name] = next(_ids(connection, wanted, known, None, backward), None)
        alike = _ids(connection, wanted, known, kind, backward)
        found[f"{name}_of_type"] = next(alike, None) if kind else None
    return found


def _of(instrument: str) -> ColumnElement[bool]:
    # Joining "" hides the instrument's index, which SQLite would prefer to the times'.
    return _RUN.instrument + "" == instrument


def _ids(
    connection: Connection,
    wanted: list[ColumnElement[bool]],
    known: dict[str, Records],
    kind: str | None,
    backward: bool,
) -> Iterator[int]:
    """A run without a type of its own has that of the ports log."""
    order = (_RUN.started.desc(), _RUN.id.desc()) if backward else (_RUN.started, _RUN.id)
    query = select(*_FACTS).where(*wanted).order_by(*order)
    if kind:
        query = query.where((_RUN.type == kind) | _RUN.type.is_(None))
    row: Any
    with connection.execute(query) as rows:
        for row in rows:
            if kind and row.instrument not in known:
                known[row.instrument] = records.load(connection, row.instrument)
            if not kind or known[row.instrument].type_of(row) == kind:
                yield row.id
