"""Bring results up to date: integrate what must be, then calculate each series.

All that is left to do follows from the database, so an interrupted job is resumed by the next.
"""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np
from sqlalchemy import Connection, func, select

from acqd.archive import calculation, planning, records, staleness
from acqd.archive.deriving import WRITTEN
from acqd.archive.planning import Progress, Scope
from acqd.archive.situation import Situation
from acqd.archive.workers import BATCH_RUNS, Done
from acqd.store import channels, held, integrations, peaks, results, runs, schema
from acqd.store.database import Database


@dataclass
class Outcome:
    integrated: int = 0  # runs
    changed: int = 0  # results
    stale: int = 0  # results that still are, as they or their standards lie outside the period
    results: int = 0  # that the instruments have in all
    failures: list[str] = field(default_factory=list)


def reprocess(
    database: Database,
    *,
    instrument: str | None = None,
    since: datetime | None = None,
    until: datetime | None = None,
    everything: bool = False,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Outcome:
    """What is stale or was never integrated; or else every run of a period, or `everything`.

    `progress` gets the stage, how much of it is done, and its total. Large jobs start processes
    that import the main module, so a script needs `if __name__ == "__main__"`, or `jobs=1`.
    """
    scope, outcome = Scope(instrument, since, until, everything), Outcome()
    progress = progress or planning.silently
    with database.read() as connection:
        names = scope.instruments(connection)
    staleness.settle(database)
    for name in names:
        planned = _prepare(database, name, scope)
        batches = planning.carried_out(database, planned, jobs, progress, outcome.failures)
        with closing(batches):
            for batch in batches:
                with database.write() as connection:
                    _store(connection, batch)
                    held.overtake(connection, name)
                outcome.integrated += len(batch)
        while not _calculate(database, name, scope, progress, outcome):
            pass  # a record changed meanwhile
    with database.read() as connection:
        totals = select(func.count(), func.count().filter(schema.results.c.stale))
        counted = connection.execute(totals.where(schema.results.c.instrument.in_(names))).one()
    outcome.results, outcome.stale = counted
    return outcome


def _prepare(database: Database, instrument: str, scope: Scope) -> planning.Plan:
    """Also gives rows to the runs that have their peaks and lack only those."""
    with database.read() as reading:
        finished = list(integrations.finished(reading, instrument, scope.since, scope.until))
        situation = Situation(reading, instrument, records.load(reading, instrument), finished)
        missing = calculation.unmeasured(reading, finished)
        for start in range(0, len(missing), BATCH_RUNS):
            with database.write() as writing:
                batch = missing[start : start + BATCH_RUNS]
                calculation.measure(writing, batch, situation.versions)
                held.overtake(writing, instrument)
        return planning.plan(situation, scope)


def _store(connection: Connection, batch: list[Done]) -> None:
    batch = [
        done
        for done in batch
        if done.finished.run.state is runs.State.COMPLETE
        or not runs.is_replaced(connection, done.finished.run.id)
    ]
    for basis, found, noise, toml in (each for done in batch for each in done.found):
        integrations.keep(connection, basis)
        if basis.error is None:  # else the old peaks may be all that is left of a damaged run
            channels.set_integration(connection, basis.channel_id, noise=noise, method_toml=toml)
            peaks.replace(connection, basis.channel_id, found)
    rows = [row for done in batch for row in done.rows]
    results.measure(connection, [done.finished.run.id for done in batch], rows)


def _calculate(
    database: Database, instrument: str, scope: Scope, progress: Progress, outcome: Outcome
) -> bool:
    """From one snapshot. False if the records changed before all was written."""
    with database.read() as reading:
        marks, total = staleness.marks_so_far(reading), len(results.compounds(reading, instrument))
        newest = _newest(reading, instrument)

        def holds(connection: Connection) -> bool:
            return staleness.marks_so_far(connection) == marks

        for count, derived in enumerate(staleness.every_series(reading, instrument), 1):
            within = derived.between(scope.since, scope.until)
            rows = list(derived.updates(within & derived.due))
            if not (
                staleness.write_in_parts(database, WRITTEN, rows, holds)
                and staleness.write_marks(database, derived, ~within, holds)
            ):
                return False
            outcome.changed += int(np.count_nonzero(within & derived.changed))
            progress(f"Calculating {instrument}", count, total)
    return _catch_up(database, instrument, newest, holds)


def _catch_up(
    database: Database,
    instrument: str,
    newest: datetime | None,
    holds: Callable[[Connection], bool],
) -> bool:
    """If the daemon ended a run since the snapshot, it knew more about the last results."""
    while True:
        with database.read() as reading:
            since, newest = newest, _newest(reading, instrument)
            if since == newest:
                return True
            for derived, within in calculation.around(
                reading, instrument, since or calculation.EARLIEST
            ):
                rows = list(derived.updates(within & derived.due))
                if not staleness.write_in_parts(database, WRITTEN, rows, holds):
                    return False


def _newest(connection: Connection, instrument: str) -> datetime | None:
    run = schema.runs.c
    ended = (run.instrument == instrument) & (run.state != runs.State.RUNNING)
    newest: datetime | None = connection.scalar(select(func.max(run.started)).where(ended))
    return newest
