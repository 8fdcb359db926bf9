"""The calculation at the end of a run, and the events for the earlier results that it settles."""

import logging
from collections import defaultdict
from collections.abc import Mapping
from datetime import timedelta
from typing import Any, NamedTuple, TypeAlias

from sqlalchemy import Connection, select

from acqd.archive import calculation, records
from acqd.calibration.series import reach
from acqd.errors import AcqdError
from acqd.station.announcer import Alarm, Announcer
from acqd.station.feed import Kind
from acqd.station.writer import Transaction
from acqd.store import integrations, results, runs, schema
from acqd.store.columns import utc_text

log = logging.getLogger(__name__)

Row: TypeAlias = Mapping[str, Any]

_AS_STORED = ("compound", "type", "concentration", "uncertainty", "unit", "scale")


class Calculated(NamedTuple):
    own: list[Row]  # of the run that has ended, as announced
    others: dict[int, list[Row]]  # by run
    failure: str | None = None


def calculate(writing: Transaction, run: runs.Run) -> Calculated:
    """A failure undoes only the calculation, and the rest of the transaction goes on."""
    connection = writing.connection
    with connection.begin_nested() as savepoint:
        try:
            return _calculate(connection, run)
        except Exception as error:
            savepoint.rollback()  # raises if the disk has ended the whole transaction
            expected = isinstance(error, AcqdError)
            log.error("run %d: the calculation failed: %s", run.id, error, exc_info=not expected)
            return Calculated([], {}, str(error) if expected else repr(error))


def announce_others(announcer: Announcer, writing: Transaction, calculated: Calculated) -> None:
    for run_id, rows in calculated.others.items():
        run = runs.get(writing.connection, run_id)
        fields = {"name": run.name, "started": utc_text(run.started), "port": run.port}
        writing.announce(announcer.event(Kind.RESULT, run_id, fields | {"concentrations": rows}))


def report(announcer: Announcer, run_id: int, failure: str | None) -> None:
    """Raise or clear the alarm. Call it on the event loop, after the commit."""
    if failure is None:
        announcer.clear(Alarm.CALCULATION, run_id)
    else:
        message = f"run {run_id} has its peaks, but no concentrations: {failure}"
        announcer.fail(Alarm.CALCULATION, f"{message}; mend that, then use acqd reprocess", run_id)


def _calculate(connection: Connection, run: runs.Run) -> Calculated:
    before = _within_reach(connection, run)
    # A change that is yet to be compared with the results may have made any of them stale.
    unchecked = select(schema.unchecked.c.id).filter_by(instrument=run.instrument)
    in_doubt = connection.scalar(unchecked.limit(1)) is not None
    own, others, left = [], defaultdict(list), []
    for row in calculation.update(connection, run.instrument, run.started, run.started):
        old = before.get((row["run_id"], row["compound"]))
        if row["run_id"] == run.id:
            own.append(_announced(row))
        elif old and (old["stale"] or in_doubt):
            left.append(old := {**old, "stale": True})
            if old["provisional"] and row["after_run_id"] == run.id:  # it was due to be final
                others[row["run_id"]].append(_announced(old))
        elif old is None or _is_news(old, row):
            others[row["run_id"]].append(_announced(row))
    # What a person's change has made stale is for `acqd reprocess`, so it is put back.
    names = (*results.DERIVED, "stale")
    stored = (tuple(old[name] for name in (*names, *results.KEY)) for old in left)
    results.set_values(connection, names, stored)
    return Calculated(own, others)


def _within_reach(connection: Connection, run: runs.Run) -> dict[tuple[int, str], Row]:
    """The stored results that this run can change, by run and compound."""
    before_s, after_s = reach(records.load(connection, run.instrument).settings)
    previous = integrations.start_before(connection, run.instrument, run.started) or run.started
    span = (previous - timedelta(seconds=after_s), run.started + timedelta(seconds=before_s))
    rows = (
        dict(zip(results.NAMES, row, strict=True))
        for compound in results.compounds(connection, run.instrument)
        for row in results.series(connection, run.instrument, compound, *map(utc_text, span))
    )
    return {(row["run_id"], row["compound"]): row for row in rows}


def _is_news(old: Row, new: Row) -> bool:
    still_provisional = old["provisional"] and new["provisional"]
    return not still_provisional and _announced(old) != _announced(new)


def _announced(row: Row) -> Row:
    state = "stale" if row["stale"] else "provisional" if row["provisional"] else "final"
    flag = row["flag"] or ("*" if row["outlier"] else None)
    verdict = {"state": state, "flag": flag, "caution": row["caution"], "reason": row["reason"]}
    return {name: row[name] for name in _AS_STORED} | verdict
