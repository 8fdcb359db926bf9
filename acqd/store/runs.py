"""Runs: one injection on one instrument."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from itertools import count

from sqlalchemy import ColumnElement, Connection, delete, func, insert, select, update

from acqd.errors import InputError
from acqd.store import outbox, points, scans, schema
from acqd.store.schema import runs

_MAX_ID_DIGITS = 18  # any longer number may not fit SQLite's integers


class State(StrEnum):
    RUNNING = "running"
    COMPLETE = "complete"
    INTERRUPTED = "interrupted"


@dataclass(frozen=True)
class Run:
    id: int
    instrument: str
    name: str
    state: State
    started: datetime
    ended: datetime | None
    type: str | None
    port: int | None
    sample: str | None
    source: str | None  # the file or driver that it came from
    method_id: int | None  # the version of the user's method; None if there was none
    flush: bool  # it only flushed the lines, and its results are not to be used
    points: int  # of all its channels


def start(
    connection: Connection,
    *,
    instrument: str,
    name: str,
    started: datetime,
    type: str | None = None,
    port: int | None = None,
    sample: str | None = None,
    source: str | None = None,
    method_id: int | None = None,
    flush: bool = False,
    identity: str | None = None,
) -> Run:
    """A new, running run. A name that the instrument has used before gets -2, -3 ... added."""
    statement = insert(runs).values(
        instrument=instrument,
        name=_free_name(connection, instrument, name),
        state=State.RUNNING,
        started=started,
        type=type,
        port=port,
        sample=sample,
        source=source,
        method_id=method_id,
        flush=flush,
        identity=identity,
    )
    return get(connection, connection.execute(statement).lastrowid)


def end(connection: Connection, run_id: int, state: State, ended: datetime) -> Run:
    """Close the run, and merge its chunks."""
    connection.execute(update(runs).filter_by(id=run_id), {"state": state, "ended": ended})
    channel_ids = select(schema.channels.c.id).filter_by(run_id=run_id)
    for channel_id in connection.scalars(channel_ids).all():
        points.merge(connection, channel_id)
        scans.merge(connection, channel_id)
    return get(connection, run_id)


def is_stored(connection: Connection, identity: str) -> bool:
    """Whether the station has all of this injection. A replay of it does not count."""
    query = select(runs.c.id).filter_by(identity=identity, state=State.COMPLETE)
    return connection.scalar(query.where(runs.c.instrument != outbox.REPLAY).limit(1)) is not None


def replaced_by(connection: Connection, run_id: int) -> list[int]:
    """The station's earlier attempts at taking in the same injection."""
    station = runs.c.instrument != outbox.REPLAY
    identity = connection.scalar(select(runs.c.identity).where(runs.c.id == run_id, station))
    if identity is None:
        return []
    same = select(runs.c.id).filter_by(identity=identity).order_by(runs.c.id)
    earlier = same.where(station, runs.c.id < run_id, runs.c.state != State.COMPLETE)
    return list(connection.scalars(earlier))


def is_replaced(connection: Connection, run_id: int) -> bool:
    identity = select(runs.c.identity).filter_by(id=run_id).correlate(None).scalar_subquery()
    later = select(runs.c.id).where(runs.c.identity == identity, runs.c.id > run_id)
    return any(run_id in replaced_by(connection, each) for each in connection.scalars(later).all())


def withdraw_peaks(connection: Connection, run_id: int) -> None:
    """For a run that another replaces. Its points stay."""
    channel_ids = select(schema.channels.c.id).filter_by(run_id=run_id)
    connection.execute(delete(schema.peaks).where(schema.peaks.c.channel_id.in_(channel_ids)))
    connection.execute(delete(schema.results).filter_by(run_id=run_id))


def get(connection: Connection, run_id: int) -> Run:
    found = _where(connection, runs.c.id == run_id)
    if not found:
        raise InputError(f"there is no run {run_id}; `acqd runs` lists them")
    return found[0]


def find(connection: Connection, id_or_name: str) -> Run:
    """The run that a user means. A number is tried as an id first."""
    is_number = id_or_name.isdecimal() and len(id_or_name) <= _MAX_ID_DIGITS
    found = _where(connection, runs.c.id == int(id_or_name)) if is_number else []
    found = found or _where(connection, runs.c.name == id_or_name)
    if not found:
        raise InputError(f"there is no run {id_or_name}; `acqd runs` lists them")
    if len(found) > 1:
        choices = ", ".join(f"{run.id} ({run.instrument})" for run in found)
        raise InputError(f"several runs are named {id_or_name}; give one of the ids {choices}")
    return found[0]


def listing(
    connection: Connection,
    *,
    instrument: str | None = None,
    state: State | None = None,
    last: int | None = None,
) -> list[Run]:
    """The runs that match, oldest first; with `last`, only that many of the newest."""
    wanted = {"instrument": instrument, "state": state}
    conditions = [runs.c[name] == value for name, value in wanted.items() if value is not None]
    return _where(connection, *conditions, last=last)


def latest(connection: Connection) -> list[Run]:
    """The run that each instrument began last, even if the wall clock has stepped back since."""
    newest = select(func.max(runs.c.id)).group_by(runs.c.instrument)
    return _where(connection, runs.c.id.in_(newest))


def _where(
    connection: Connection, *conditions: ColumnElement[bool], last: int | None = None
) -> list[Run]:
    total = select(func.coalesce(func.sum(schema.channels.c.points), 0))
    total = total.where(schema.channels.c.run_id == runs.c.id)
    shown = (column for column in runs.c if column is not runs.c.identity)
    query = select(*shown, total.scalar_subquery().label("points")).where(*conditions)
    query = query.order_by(runs.c.started.desc(), runs.c.id.desc()).limit(last)
    rows = connection.execute(query).mappings().all()
    return [Run(**{**row, "state": State(row["state"])}) for row in reversed(rows)]


def _free_name(connection: Connection, instrument: str, name: str) -> str:
    # "." follows "-" in ASCII, so this range of the index holds the name and all its repeats.
    similar = select(runs.c.name).where(runs.c.name >= name, runs.c.name < f"{name}.")
    taken = set(connection.scalars(similar.where(runs.c.instrument == instrument)))
    if name not in taken:
        return name
    return next(free for number in count(2) if (free := f"{name}-{number}") not in taken)


def unlabel(connection: Connection, run_id: int) -> None:
    """Take away a run's type and port. Its name stays, as it has been published."""
    connection.execute(update(runs).filter_by(id=run_id), {"type": None, "port": None})
