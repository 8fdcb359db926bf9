"""Which method applies to an instrument when, and the changes that made it so."""

from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import Connection, func, select

from acqd.archive import records
from acqd.archive.records_keys import ALWAYS, Kind
from acqd.store import changes, schema
from acqd.store.changes import Change
from acqd.store.runs import Run


@dataclass(frozen=True)
class Period:
    version: int | None  # None where each run keeps the method that it was acquired with
    since: datetime | None
    until: datetime | None  # not included
    runs: int


@dataclass(frozen=True)
class OwnMethod:
    run: int
    name: str
    started: datetime
    version: int


def periods(connection: Connection, instrument: str) -> list[Period]:
    """All of time, oldest first. The instrument's first method ends those for all instruments."""
    own, common = records.load(connection, instrument).dated_methods
    starts: dict[datetime, int | None] = {ALWAYS: None}
    starts.update(entry for entry in common if not own or entry[0] < own[0][0])
    starts.update(own)
    bounds = [None, *list(starts)[1:], None]
    return [
        Period(version, since, until, _count(connection, instrument, since, until))
        for version, since, until in zip(starts.values(), bounds, bounds[1:], strict=False)
    ]


def own_methods(connection: Connection, instrument: str) -> list[OwnMethod]:
    """The runs that have a method of their own, newest first."""
    versions, run = records.load(connection, instrument).run_methods, schema.runs.c
    query = select(run.id, run.name, run.started).where(run.id.in_(versions))
    rows = connection.execute(query.filter_by(instrument=instrument).order_by(run.started.desc()))
    return [OwnMethod(key, name, started, versions[key]) for key, name, started in rows]


def method_changes(connection: Connection) -> list[Change]:
    """Oldest first, with their undos."""
    item = schema.change_items.c
    query = select(item.change_id).where(item.kind.in_((Kind.METHOD, Kind.RUN_METHOD)))
    ids = set(connection.scalars(query))
    return [change for change in changes.listing(connection) if change.id in ids]


def neighbours(connection: Connection, of: Run) -> tuple[int | None, int | None]:
    """The ids of the instrument's finished runs before and after this one."""
    run = schema.runs.c
    ended = select(run.id).where(run.instrument + "" == of.instrument, run.ended.is_not(None))
    before = ended.where(run.started < of.started).order_by(run.started.desc())
    after = ended.where(run.started > of.started).order_by(run.started)
    return connection.scalar(before.limit(1)), connection.scalar(after.limit(1))


def newest_finished(connection: Connection) -> int | None:
    run = schema.runs.c
    query = select(run.id).where(run.ended.is_not(None)).order_by(run.started.desc())
    run_id: int | None = connection.scalar(query.limit(1))
    return run_id


def _count(
    connection: Connection, instrument: str, since: datetime | None, until: datetime | None
) -> int:
    run = schema.runs.c
    query = select(func.count()).where(run.instrument == instrument)
    query = query.where(run.started >= since) if since else query
    return connection.scalar(query.where(run.started < until) if until else query) or 0
