"""The results of a short period from stored peaks and the records, within one transaction."""

from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from operator import itemgetter
from typing import Any

from sqlalchemy import Connection

from acqd.archive import records
from acqd.archive.deriving import WRITTEN, derive
from acqd.archive.measuring import measured
from acqd.archive.method_changes import Versions
from acqd.archive.situation import Situation
from acqd.calibration.series import reach
from acqd.store import integrations, results
from acqd.store.columns import utc_text
from acqd.store.integrations import Finished

EARLIEST, LATEST = datetime.min.replace(tzinfo=UTC), datetime.max.replace(tzinfo=UTC)


def update(
    connection: Connection,
    instrument: str,
    since: datetime | None = None,
    until: datetime | None = None,
) -> list[dict[str, Any]]:
    """Store the results of the runs that started in this period, and of those that depend on them.

    After a run's end, give its start as `since`. Returns the rows that are new or have changed,
    oldest first, as dicts with every column of `schema.results` (None for no value).
    """
    known = records.load(connection, instrument)
    since, until = since or EARLIEST, until or LATEST
    own = list(integrations.finished(connection, instrument, since, until))
    versions = Situation(connection, instrument, known, ()).versions
    measure(connection, unmeasured(connection, own), versions)
    compounds = results.compounds(connection, instrument)
    if not compounds:
        return []

    before_s, after_s = reach(known.settings)
    # However long ago the run before was, its results have been waiting for this one.
    first = _moved(integrations.start_before(connection, instrument, since) or since, -after_s)
    last = _moved(until, before_s)
    start, end = _moved(first, -before_s), _moved(last, after_s)
    span = (utc_text(start), utc_text(first))
    if not any(results.has_cal_runs(connection, instrument, name, *span) for name in compounds):
        start = _moved(first, -reach(known.settings, cal_runs=False).before_s)
    finished = integrations.finished(connection, instrument, start, end)
    situation = Situation(connection, instrument, known, finished)

    changed: list[dict[str, Any]] = []
    for name in compounds:
        if rows := results.series(connection, instrument, name, utc_text(first), utc_text(end)):
            earlier = results.references(connection, instrument, name, utc_text(start), span[1])
            derived = derive(situation, name, earlier + rows)
            within = derived.between(first, last)
            results.set_values(connection, WRITTEN, derived.updates(within & derived.due))
            changed += derived.as_dicts(within & derived.changed)
    return sorted(changed, key=itemgetter("time", "run_id"))


def unmeasured(connection: Connection, finished: list[Finished]) -> list[Finished]:
    """The runs whose peaks were found with a method, and that have no rows yet."""
    ids = [each.run.id for each in finished]
    have_rows = results.measured_runs(connection, min(ids), max(ids)) if ids else set()
    return [
        each
        for each in finished
        if each.run.id not in have_rows
        and any(basis.integrated and basis.method_id for basis in each.bases)
    ]


def measure(connection: Connection, finished: Iterable[Finished], versions: Versions) -> None:
    for each in finished:
        results.measure(connection, [each.run.id], measured(connection, each, versions, {}))


def _moved(time: datetime, by_s: float) -> datetime:
    try:
        return time + timedelta(seconds=by_s)
    except OverflowError:
        return LATEST if by_s > 0 else EARLIEST
