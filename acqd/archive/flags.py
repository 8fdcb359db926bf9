"""Flags set by a person, on points and on ranges. Each call makes one change."""

from collections.abc import Iterable
from datetime import datetime

from sqlalchemy import Connection, select

from acqd.archive import records_checks, trail
from acqd.archive import records_keys as keys
from acqd.archive.records_keys import Kind
from acqd.archive.records_loading import tally
from acqd.archive.trail import Author, Outcome
from acqd.calibration.range_flags import FLAGS, RangeFlag, RangeFlags
from acqd.errors import InputError
from acqd.store import changes, outbox, records, runs, schema

_NAMED_POINTS = 3  # in a summary, which must stay one line


def flag_points(
    connection: Connection,
    points: Iterable[tuple[int, str | None]],
    flag: str | None,
    author: Author,
) -> Outcome:
    """Flag pairs of a run and a compound, or None for all its compounds. No flag clears."""
    if flag is not None and flag not in FLAGS:
        raise InputError(f"the flag is {flag!r}; it should be F or U")
    points = list(dict.fromkeys(points))
    found = {run_id: runs.get(connection, run_id) for run_id, _ in points}
    stored = {key: keys.read_point(key) for key in records.of_kind(connection, Kind.POINT_FLAG)}
    whole = {run_id for run_id, compound in points if compound is None}
    values: dict[str, str | None] = {key: None for key, (run, _) in stored.items() if run in whole}
    values |= {keys.point(*point): flag for point in points}
    named = ", ".join(f"{found[run].name} {name or 'all'}" for run, name in points[:_NAMED_POINTS])
    if len(points) > _NAMED_POINTS:
        named += f" and {len(points) - _NAMED_POINTS} more"
    summary = f"flag {flag or 'cleared'} on {named}"
    instruments = {run.instrument for run in found.values()}
    only = instruments.pop() if len(instruments) == 1 else None
    change = trail.commit(connection, Kind.POINT_FLAG, values, summary, author, only)
    warnings = records_checks.of_compounds(connection, (name for _, name in points))
    warnings += [
        f"all of {found[run].name} keeps its flag; set U to take {name} out of it"
        for run, name in points
        if flag is None and run not in whole and keys.point(run, None) in stored
    ]
    return Outcome(change, warnings)


def flag_ranges(
    connection: Connection,
    rows: Iterable[RangeFlag],
    author: Author,
    instrument: str | None = None,
    *,
    clear: bool = False,
) -> Outcome:
    """Add rows to the end of the range flags, or clear those of the same period, port and gas."""
    rows = [row.checked() for row in rows]
    stored = keys.ranges_of(records.of_kind(connection, Kind.RANGE_FLAG), instrument)
    values: dict[str, str | None] = {}
    last = changes.last_id(connection)
    for place, row in enumerate(rows):
        key = keys.range_key(instrument, row)
        if clear and all(entry.key != key for entry in stored):
            raise InputError(f"there is no range {_spell(row)}; `acqd flags show` lists them")
        if clear or not _holds(stored, key, row.flag):
            values[key] = None if clear else keys.range_value([last, place], row)
    spelled = (f"flag {'cleared' if clear else row.flag} on {_spell(row)}" for row in rows)
    summary = "; ".join(spelled) + keys.scope(instrument)
    change = trail.commit(connection, Kind.RANGE_FLAG, values, summary, author, instrument)
    return Outcome(change, records_checks.of_ranges(connection, rows, instrument))


def load_ranges(
    connection: Connection, flags: RangeFlags, author: Author, instrument: str | None = None
) -> Outcome:
    """Replace the range flags. Flags on points stay."""
    stored = keys.ranges_of(records.of_kind(connection, Kind.RANGE_FLAG), instrument)
    new: dict[str, RangeFlag] = {}
    for row in flags.rows:
        new.pop(key := keys.range_key(instrument, row), None)  # of two, the later counts
        new[key] = row.checked()
    old = [entry.row for entry in stored]
    values: dict[str, str | None] = {}
    if old != list(new.values()):
        values = {entry.key: None for entry in stored}
        last = changes.last_id(connection)
        values |= {key: keys.range_value([last, n], new[key]) for n, key in enumerate(new)}
    summary = f"range flags{keys.scope(instrument)} {tally(old, new.values(), 'rows')}"
    change = trail.commit(connection, Kind.RANGE_FLAG, values, summary, author, instrument)
    dropped = [
        f"{_spell(e.row)} is not in the file, and is gone" for e in stored if e.key not in new
    ]
    return Outcome(change, dropped + records_checks.of_ranges(connection, flags.rows, instrument))


def run_at(connection: Connection, time: datetime, instrument: str | None = None) -> int:
    """The one run that began at this time, or else within its minute."""
    run, minute = schema.runs.c, time.replace(second=0, microsecond=0)
    query = select(run.id, run.instrument, run.started).where(
        run.started >= minute,
        run.started <= minute.replace(second=59, microsecond=999_999),
        run.instrument == instrument if instrument else run.instrument != outbox.REPLAY,
    )
    found = connection.execute(query).all()
    if time != minute:
        second = time.replace(microsecond=0)
        found = [row for row in found if row.started.replace(microsecond=0) == second] or found
    if not found:
        raise InputError(f"no run began at {time:%Y-%m-%d %H:%M}; `acqd runs` lists them")
    if len(found) > 1:
        choices = ", ".join(f"{row.id} ({row.instrument})" for row in found)
        raise InputError(f"several runs began at {time:%Y-%m-%d %H:%M}; give --run: {choices}")
    return int(found[0].id)


def _holds(stored: list[keys.StoredRange], key: str, flag: str) -> bool:
    """Whether this range is there already, and no later row can have overruled it."""
    for entry in reversed(stored):
        if entry.row.flag != flag:
            return False
        if entry.key == key:
            return True
    return False


def _spell(row: RangeFlag) -> str:
    port = "all ports" if row.port is None else f"port {row.port}"
    period = f"{row.start:%Y-%m-%d %H:%M} to {row.end:%Y-%m-%d %H:%M}"
    return f"{period}, {port}, {row.compound or 'all compounds'}"
