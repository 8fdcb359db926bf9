"""The results of a short period from stored peaks and the records."""

from collections.abc import Collection, Iterable, Iterator
from datetime import UTC, datetime, timedelta
from functools import partial

from sqlalchemy import Connection

from acqd.archive import records
from acqd.archive.deriving import Derived, derive
from acqd.archive.measuring import measured
from acqd.archive.method_changes import Versions
from acqd.archive.situation import Situation
from acqd.calibration.arrays import Mask
from acqd.calibration.series import reach
from acqd.store import integrations, methods, results
from acqd.store.columns import utc_text
from acqd.store.integrations import Finished

EARLIEST, LATEST = datetime.min.replace(tzinfo=UTC), datetime.max.replace(tzinfo=UTC)
_RUN = results.KEY.index("run_id")


def measure_period(
    connection: Connection, instrument: str, since: datetime, until: datetime
) -> None:
    """Give rows to the runs of this period that lack them."""
    own = list(integrations.finished(connection, instrument, since, until))
    versions = Versions(partial(methods.get, connection))
    measure(connection, unmeasured(connection, own), versions)


def around(
    connection: Connection,
    instrument: str,
    since: datetime,
    until: datetime = LATEST,
    without: Collection[int] = (),
) -> Iterator[tuple[Derived, Mask]]:
    """Each series about this period, and which of its rows the period bears on. It only reads.

    The runs `without` count as not yet ended.
    """
    compounds = results.compounds(connection, instrument)
    if not compounds:
        return
    known = records.load(connection, instrument)
    before_s, after_s = reach(known.settings)
    # However long ago the run before was, its results have been waiting for this one.
    first = _moved(integrations.start_before(connection, instrument, since) or since, -after_s)
    last = _moved(until, before_s)
    start, end = _moved(first, -before_s), _moved(last, after_s)
    span = (utc_text(start), utc_text(first))
    if not any(results.has_cal_runs(connection, instrument, name, *span) for name in compounds):
        start = _moved(first, -reach(known.settings, cal_runs=False).before_s)
    finished = integrations.finished(connection, instrument, start, end)
    ended = (each for each in finished if each.run.id not in without)
    situation = Situation(connection, instrument, known, ended)

    for name in compounds:
        rows = results.series(connection, instrument, name, utc_text(first), utc_text(end))
        if rows := [row for row in rows if row[_RUN] not in without]:
            earlier = results.references(connection, instrument, name, utc_text(start), span[1])
            earlier = [row for row in earlier if row[_RUN] not in without]
            derived = derive(situation, name, earlier + rows)
            yield derived, derived.between(first, last)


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
