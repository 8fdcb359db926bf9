"""The results table. A year is 260,000 rows, so these pass by SQLAlchemy's conversions."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, TypeAlias

from sqlalchemy import Connection, Float

from acqd.store import schema

Row: TypeAlias = tuple[Any, ...]
Columns: TypeAlias = Mapping[str, Sequence[Any]]  # times are text, and None stands for no value

NAMES = tuple(schema.results.c.keys())
KEY = NAMES[: NAMES.index("channel")]
MEASURED = NAMES[: NAMES.index("type")]  # the key, and what the peak gives
DERIVED = NAMES[NAMES.index("type") : NAMES.index("stale")]
NUMBERS = frozenset(each.name for each in schema.results.c if isinstance(each.type, Float))
UNDERIVED = (*[None] * len(DERIVED), True)  # the rest of a row that is only measured
FIRST, LAST = "", "~"  # before and after the text of any time

_SERIES = "instrument = ? AND compound = ?"
_THE_ROW = " AND ".join(f"{name} = ?" for name in KEY)
_MEASURE = (
    f"INSERT INTO results ({', '.join(MEASURED)}) VALUES ({', '.join('?' * len(MEASURED))}) "
    f"ON CONFLICT ({', '.join(KEY)}) DO UPDATE SET "
    + ", ".join(f"{name} = excluded.{name}" for name in MEASURED[len(KEY) :])
    + ", stale = stale OR (area, height, caution) IS NOT "
    "(excluded.area, excluded.height, excluded.caution)"
)


def compounds(connection: Connection, instrument: str) -> list[str]:
    """By one step in the key for each, and not by reading every row."""
    query = "SELECT min(compound) FROM results WHERE instrument = ? AND compound > ?"
    found = [""]
    while name := connection.exec_driver_sql(query, (instrument, found[-1])).scalar():
        found.append(name)
    return found[1:]


def series(
    connection: Connection, instrument: str, compound: str, since: str = FIRST, until: str = LAST
) -> list[Row]:
    """Rows with all of NAMES, in order of time. Both ends are included."""
    query = (
        f"SELECT {', '.join(NAMES)} FROM results WHERE {_SERIES} AND time BETWEEN ? AND ? "
        "ORDER BY time, run_id"
    )
    return _fetch(connection, query, (instrument, compound, since, until))


def references(
    connection: Connection, instrument: str, compound: str, since: str, before: str
) -> list[Row]:
    """Like `series`, as the background of later rows: no air, and nothing that is derived."""
    query = (
        f"SELECT {', '.join(MEASURED)} FROM results WHERE {_SERIES} AND time >= ? AND time < ? "
        "AND (type IS NOT 'air' OR stale) ORDER BY time, run_id"
    )
    return [
        row + UNDERIVED for row in _fetch(connection, query, (instrument, compound, since, before))
    ]


def has_cal_runs(
    connection: Connection, instrument: str, compound: str, since: str, until: str
) -> bool:
    """A stale row counts too, as its type may have changed."""
    query = (
        f"SELECT 1 FROM results WHERE {_SERIES} AND time BETWEEN ? AND ? "
        "AND (type = 'cal' OR stale) LIMIT 1"
    )
    return bool(_fetch(connection, query, (instrument, compound, since, until)))


def as_columns(rows: Sequence[Row]) -> Columns:
    return dict(zip(NAMES, zip(*rows, strict=True), strict=True))


def measured_runs(connection: Connection, first_id: int, last_id: int) -> set[int]:
    query = "SELECT DISTINCT run_id FROM results WHERE run_id BETWEEN ? AND ?"
    return {run_id for (run_id,) in _fetch(connection, query, (first_id, last_id))}


def measure(connection: Connection, run_ids: Collection[int], rows: Sequence[Row]) -> None:
    """Make these, with the columns MEASURED, the runs' rows. A new row starts out stale."""
    query = f"SELECT {', '.join(KEY)} FROM results WHERE run_id = ?"
    old = {key for run_id in run_ids for key in _fetch(connection, query, (run_id,))}
    if gone := old - {row[: len(KEY)] for row in rows}:
        connection.exec_driver_sql(f"DELETE FROM results WHERE {_THE_ROW}", list(gone))
    if rows:
        connection.exec_driver_sql(_MEASURE, list(rows))


def set_values(connection: Connection, names: Sequence[str], rows: Iterable[Row]) -> None:
    """Each row has the values of `names`, and then its KEY."""
    settings = ", ".join(f"{name} = ?" for name in names)
    if listed := list(rows):
        connection.exec_driver_sql(f"UPDATE results SET {settings} WHERE {_THE_ROW}", listed)


def _fetch(connection: Connection, query: str, parameters: Row) -> list[Row]:
    with connection.exec_driver_sql(query, parameters) as result:
        return list(result.cursor.fetchall())
