"""What a reprocessing would change. Nothing is written."""

import math
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from datetime import datetime
from operator import itemgetter
from typing import Any, NamedTuple

from sqlalchemy import Connection

from acqd.archive import calculation, planning, records
from acqd.archive.deriving import ROUNDING, derive
from acqd.archive.measuring import measured
from acqd.archive.planning import Progress, Scope
from acqd.archive.records_keys import ALWAYS
from acqd.archive.situation import Situation
from acqd.integration.method import Method
from acqd.store import integrations, results
from acqd.store.database import Database
from acqd.store.integrations import Finished
from acqd.store.results import NAMES, Row

TRIAL = -1  # the id of a method that is not added
WATCHED = ("area", "height", "concentration", "uncertainty", "type", "flag", "outlier", "caution")
_COMPOUND, _TIME, _RUN = map(NAMES.index, ("compound", "time", "run_id"))


class Change(NamedTuple):
    instrument: str
    compound: str
    time: datetime
    run: int
    area: float | None
    new_area: float | None
    concentration: float | None
    new_concentration: float | None
    change_percent: float | None  # of the concentration, or of the area where there is none
    what: tuple[str, ...]  # "added", "removed", or those of WATCHED that differ


def preview(
    database: Database,
    scope: Scope,
    failures: list[str],
    *,
    method: Method | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Iterator[Change]:
    """Series by series. `method` counts as added, from the start of the scope's period on."""
    with database.read() as connection:
        names = scope.instruments(connection)
    for name in names:
        tomls = {TRIAL: method.to_toml()} if method else {}
        with database.read() as connection:
            known = _records(connection, name, scope, method is not None)
            finished = list(integrations.finished(connection, name, scope.since, scope.until))
            situation = Situation(connection, name, known, finished, tomls)
            planned = planning.plan(situation, scope)
            new = _Measured()
            for each in calculation.unmeasured(connection, finished):
                new.add(each, measured(connection, each, situation.versions, {}))
        told = progress or planning.silently
        with closing(planning.carried_out(database, planned, jobs, told, failures)) as batches:
            for done in (done for batch in batches for done in batch):
                new.add(done.finished, done.rows)
        with database.read() as connection:
            every = (new.runs.get(f.run.id, f) for f in integrations.finished(connection, name))
            situation = Situation(connection, name, known, every, tomls)
            for compound in sorted({*results.compounds(connection, name), *new.rows}):
                stored = results.series(connection, name, compound)
                yield from _changes(situation, compound, stored, new, scope)


class _Measured:
    """The runs that were measured anew, and their rows by compound and run."""

    def __init__(self) -> None:
        self.runs: dict[int, Finished] = {}
        self.rows: defaultdict[str, dict[int, Row]] = defaultdict(dict)

    def add(self, finished: Finished, rows: list[Row]) -> None:
        self.runs[finished.run.id] = finished
        for series in self.rows.values():
            series.pop(finished.run.id, None)
        for row in rows:
            self.rows[row[_COMPOUND]][finished.run.id] = row


def _records(connection: Connection, instrument: str, scope: Scope, trial: bool) -> records.Records:
    known = records.load(connection, instrument)
    if not trial:
        return known
    dated, since = list(known.dated_methods), scope.since or ALWAYS
    place = 0 if scope.instrument else -1
    dated[place] = sorted({**dict(dated[place]), since: TRIAL}.items())
    return replace(known, dated_methods=tuple(dated))


def _changes(
    situation: Situation, compound: str, stored: list[Row], new: _Measured, scope: Scope
) -> Iterator[Change]:
    old, anew = {row[_RUN]: row for row in stored}, new.rows.pop(compound, {})
    rows = [row for row in stored if row[_RUN] not in new.runs]
    rows += (row + results.UNDERIVED for key, row in anew.items() if key in situation.runs)
    rows.sort(key=itemgetter(_TIME, _RUN))
    if rows:
        derived = derive(situation, compound, rows)
        touched = derived.between(scope.since, scope.until) & derived.changed
        for after in derived.as_dicts(touched):
            before = old.get(after["run_id"])
            if change := _change(dict(zip(NAMES, before, strict=True)) if before else None, after):
                yield change
    for run_id in sorted(old.keys() & new.runs.keys() - anew.keys()):
        gone = dict(zip(NAMES, old[run_id], strict=True))
        names = (situation.instrument, compound, datetime.fromisoformat(gone["time"]), run_id)
        yield Change(*names, gone["area"], None, gone["concentration"], None, None, ("removed",))


def _change(before: dict[str, Any] | None, after: dict[str, Any]) -> Change | None:
    what = tuple(n for n in WATCHED if _differs(before[n], after[n])) if before else ("added",)
    if not what:
        return None
    areas, amounts = (((before or {}).get(n), after[n]) for n in ("area", "concentration"))
    was, now = areas if amounts == (None, None) else amounts
    percent = 100 * (now / was - 1) if was and now is not None else None
    names = (after["instrument"], after["compound"], after["time"], after["run_id"])
    return Change(*names, *areas, *amounts, percent, what)


def _differs(one: object, other: object) -> bool:
    if isinstance(one, float) and isinstance(other, float):
        return not math.isclose(one, other, rel_tol=ROUNDING)
    return one != other
