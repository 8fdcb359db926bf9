"""Which stored results would come out differently now."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from sqlalchemy import Connection, delete, func, insert, select

from acqd.archive import records
from acqd.archive.deriving import Derived, derive
from acqd.archive.situation import Situation
from acqd.calibration.arrays import Mask
from acqd.store import held, integrations, results
from acqd.store.database import Database, afterwards
from acqd.store.results import Row
from acqd.store.schema import unchecked

ROWS_AT_ONCE = 2_000  # of one transaction, which then holds the lock for some 30 ms


def mark(connection: Connection, instrument: str | None = None) -> None:
    """Call in the transaction of a change to the records, or once at the end of an import.

    The comparison follows the commit, outside the writer's lock, and is done when the
    `Database.write()` block returns. Until then the table `unchecked` names the instrument.
    """
    for name in [instrument] if instrument else integrations.instruments(connection):
        connection.execute(insert(unchecked), {"instrument": name})
    afterwards(connection, settle)


def settle(database: Database) -> None:
    """Set and clear the marks of each instrument that is unchecked."""
    while True:
        with database.read() as connection:
            newest = connection.execute(select(unchecked).order_by(unchecked.c.id.desc())).first()
        if newest is None:
            return
        _settle(database, newest.instrument, newest.id)


def is_unchecked(connection: Connection, instrument: str) -> bool:
    """Whether a change may have made any of its results stale, and they are yet to be marked."""
    return connection.scalar(select(unchecked.c.id).filter_by(instrument=instrument)) is not None


def marks_so_far(connection: Connection) -> int:
    """A number that rises with every call of `mark`."""
    query = "SELECT seq FROM sqlite_sequence WHERE name = 'unchecked'"
    return connection.exec_driver_sql(query).scalar() or 0


def every_series(connection: Connection, instrument: str) -> Iterator[Derived]:
    """Each of the instrument's series, whole, from this one snapshot."""
    if compounds := results.compounds(connection, instrument):
        finished = integrations.finished(connection, instrument)
        situation = Situation(
            connection, instrument, records.load(connection, instrument), finished
        )
        for compound in compounds:
            yield derive(situation, compound, results.series(connection, instrument, compound))


def write_in_parts(
    database: Database,
    names: Sequence[str],
    rows: Sequence[Row],
    still_holds: Callable[[Connection], bool],
) -> bool:
    """In short transactions. False if it stopped because the rows were overtaken by a change."""
    for start in range(0, len(rows), ROWS_AT_ONCE):
        with database.write() as connection:
            if not still_holds(connection):
                return False
            results.set_values(connection, names, rows[start : start + ROWS_AT_ONCE])
            held.overtake(connection, rows[start][len(names) + results.KEY.index("instrument")])
    return True


def write_marks(
    database: Database, derived: Derived, which: Mask, still_holds: Callable[[Connection], bool]
) -> bool:
    stale = derived.changed | derived.unsettled
    rows = [
        (bool(stale[index]), *derived.rows[index][: len(results.KEY)])
        for index in np.flatnonzero(which & (stale != derived.marked)).tolist()
    ]
    return write_in_parts(database, ["stale"], rows, still_holds)


def _settle(database: Database, instrument: str, note: int) -> None:
    its_notes = unchecked.c.instrument == instrument

    def is_newest(connection: Connection) -> bool:
        return bool(connection.scalar(select(func.max(unchecked.c.id)).where(its_notes)) == note)

    with database.read() as reading:
        for derived in every_series(reading, instrument):
            if not write_marks(database, derived, np.ones_like(derived.marked), is_newest):
                return
    with database.write() as connection:
        connection.execute(delete(unchecked).where(its_notes, unchecked.c.id <= note))
