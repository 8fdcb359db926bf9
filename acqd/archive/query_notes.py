"""What a reader of results must be told: what is missing from them, and why there are none."""

from datetime import datetime
from functools import cache, partial

import numpy as np
from sqlalchemy import ColumnElement, Connection, exists, func, select

from acqd.archive import records
from acqd.archive.method_changes import Versions
from acqd.archive.query import NO_FLAG, Selection, conditions, known_series
from acqd.archive.variables import COLUMNS
from acqd.store import methods
from acqd.store.runs import State, is_replaced
from acqd.store.schema import channels, integrations, results, runs


def stale(connection: Connection, selection: Selection) -> int:
    """How many of the selected results would come out differently now."""
    where = conditions(connection, selection).values()
    query = select(func.count()).select_from(results).where(COLUMNS["stale"], *where)
    return connection.scalar(query) or 0


def awaiting(connection: Connection, selection: Selection) -> int:
    """How many finished runs of the period have no results, though their method names compounds."""
    facts = (runs.c.id, runs.c.instrument, runs.c.started, runs.c.type, runs.c.port, runs.c.state)
    query = select(*facts, runs.c.method_id, channels.c.name).join(channels)
    query = query.where(
        runs.c.state != State.RUNNING, ~exists().where(results.c.run_id == runs.c.id)
    )
    on_file = cache(partial(records.load, connection))
    versions = Versions(partial(methods.get, connection))
    waiting = {
        run.id
        for run in connection.execute(query.where(*_of_runs(selection))).all()
        if versions.for_channel(on_file(run.instrument).method_for(run), run.name).compounds
        and (run.state == State.COMPLETE or not is_replaced(connection, run.id))
    }
    return len(waiting)


def failed(connection: Connection, selection: Selection) -> list[tuple[int, str]]:
    """The runs of the period that could not be integrated, each with the cause."""
    query = select(runs.c.id, func.min(integrations.c.error))
    query = query.select_from(integrations.join(channels).join(runs)).group_by(runs.c.id)
    query = query.where(integrations.c.error.is_not(None), *_of_runs(selection))
    return [(run, error) for run, error in connection.execute(query)]


def uncorrected(connection: Connection, selection: Selection) -> list[datetime]:
    """The times of samples that were taken as linear for want of a fit, though others have one."""
    chosen = select(results.c.time).where(*conditions(connection, selection).values())
    chosen = chosen.where(results.c.fit.is_(None), results.c.concentration.is_not(None))
    chosen = chosen.where(results.c.type.in_(("air", "tank")))
    on_file = cache(partial(records.load, connection))
    wanted = {name.casefold() for name in selection.compounds}
    found: list[datetime] = []
    for instrument, compound in known_series(connection):
        if wanted and compound.casefold() not in wanted:
            continue
        own = (results.c.instrument == instrument, results.c.compound == compound)
        if connection.scalar(select(exists().where(*own, results.c.fit.is_not(None)))):
            times = connection.scalars(chosen.where(*own)).all()
            times_s = np.array([time.timestamp() for time in times])
            choices, period = on_file(instrument).settings.over(compound, times_s)
            pairs = zip(times, period.tolist(), strict=True)
            found += [time for time, index in pairs if choices[index].nonlinearity == "auto"]
    return sorted(found)


def why_empty(connection: Connection, selection: Selection) -> str:
    """Name the first filter that leaves nothing, and what it could have been."""
    if not connection.scalar(select(exists(runs.select()))):
        return "there are no runs; `acqd import` takes some in"
    if not connection.scalar(select(exists(results.select()))):
        if awaiting(connection, Selection()):
            return "none has been calculated yet"
        return (
            "no finished run has a method that names a compound; add one with `acqd method add`, "
            "then run `acqd reprocess`"
        )
    passed: list[ColumnElement[bool]] = []
    for name, condition in conditions(connection, selection).items():
        if not connection.scalar(select(exists(results.select().where(*passed, condition)))):
            return _instead(connection, name, passed)
        passed.append(condition)
    return "every point is flagged or lacks that value, so there is nothing to average"


def _instead(connection: Connection, name: str, passed: list[ColumnElement[bool]]) -> str:
    if name in ("since", "until"):
        query = select(func.min(results.c.time), func.max(results.c.time))
        first, last = connection.execute(query.where(*passed[:2])).one()
        return (
            f"none lies in that period; they go from {first:%Y-%m-%dT%H:%M} "
            f"to {last:%Y-%m-%dT%H:%M} UTC"
        )
    present = select(COLUMNS[name]).select_from(results).where(*passed).distinct()
    values = connection.scalars(present.order_by(COLUMNS[name]))
    listed = ", ".join(NO_FLAG if value is None else str(value) for value in values)
    hint = (
        "; `acqd ports load` gives runs their types" if (name, listed) == ("type", NO_FLAG) else ""
    )
    return f"none has that {name}; they have {listed}{hint}"


def _of_runs(selection: Selection) -> list[ColumnElement[bool]]:
    where = []
    if selection.instrument is not None:
        where.append(runs.c.instrument == selection.instrument)
    if selection.since:
        where.append(runs.c.started >= selection.since)
    if selection.until:
        where.append(runs.c.started < selection.until)
    if selection.run is not None:
        where.append(runs.c.id == selection.run)
    return where
