"""Flags on points whose series is calculated again at once, from the peaks as they are stored."""

from collections.abc import Callable, Collection, Sequence
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import Connection, delete, func, select

from acqd.archive import flags, records, records_keys, staleness, trail
from acqd.archive.deriving import WRITTEN, derive
from acqd.archive.records_keys import Kind
from acqd.archive.situation import Situation
from acqd.archive.trail import Author, Outcome
from acqd.errors import InputError
from acqd.store import changes, integrations, results, schema
from acqd.store.database import Database, afterwards
from acqd.store.runs import State


class Reviewed(NamedTuple):
    change: int | None  # its number in the trail; None if all was so already
    recalculated: int  # results that came out differently
    warnings: list[str]


def flag(
    database: Database, run_ids: Sequence[int], compound: str, letter: str | None, author: Author
) -> Reviewed:
    """Set F or U on one compound of these runs, or clear it with None."""
    points = [(run_id, compound) for run_id in run_ids]

    def change(connection: Connection) -> Outcome:
        outcome = flags.flag_points(connection, points, letter, author)
        ranged = [] if letter else _in_flagged_ranges(connection, run_ids, compound)
        return outcome._replace(warnings=[*outcome.warnings, *ranged])

    return _reviewed(database, change)


def undo(database: Database, change_id: int, author: Author) -> Reviewed:
    """Take back a change to the flags of points."""

    def change(connection: Connection) -> Outcome:
        items = changes.items_of(connection, trail.get(connection, change_id).id)
        if any(item.kind != Kind.POINT_FLAG for item in items):
            raise InputError(f"change {change_id} is no flag on points; use `acqd undo`")
        return Outcome(trail.undo(connection, change_id, author))

    return _reviewed(database, change)


def _in_flagged_ranges(connection: Connection, run_ids: Sequence[int], compound: str) -> list[str]:
    run = schema.runs.c
    query = select(run.instrument, run.started, run.port).where(run.id.in_(run_ids))
    found = connection.execute(query).all()
    ranges = {name: records.load(connection, name).range_flags for name in {r[0] for r in found}}
    count = sum(ranges[name].at(time, port, compound) == "F" for name, time, port in found)
    return [f"a range still flags {count} of these; set U to take them out of it"] if count else []


def _reviewed(database: Database, change: Callable[[Connection], Outcome]) -> Reviewed:
    compounds: set[str | None] = set()  # in lower case; None stands for all
    counts: list[int] = []

    def recalculate(_: Database) -> None:
        for note, instrument in notes:
            while not _calculate(database, instrument, compounds, counts):
                pass  # a record changed or a run ended meanwhile
            _vouch(database, instrument, note)

    with database.write() as connection:
        # Ahead of the comparison that the change asks for, which takes seconds for each year.
        afterwards(connection, recalculate)
        before = staleness.marks_so_far(connection)
        made, warnings = change(connection)
        note = schema.unchecked.c
        notes = connection.execute(select(note.id, note.instrument).where(note.id > before)).all()
        items = changes.items_of(connection, made.id) if made else []
        compounds.update(records_keys.read_point(item.key)[1] for item in items)
    return Reviewed(made.id if made else None, sum(counts), list(warnings))


def _calculate(
    database: Database, instrument: str, compounds: Collection[str | None], counts: list[int]
) -> bool:
    """From one snapshot. False if it was overtaken before all was written."""
    with database.read() as reading:
        moment = _moment(reading, instrument)
        finished = integrations.finished(reading, instrument)
        situation = Situation(reading, instrument, records.load(reading, instrument), finished)
        for name in results.compounds(reading, instrument):
            if None in compounds or name.casefold() in compounds:
                derived = derive(situation, name, results.series(reading, instrument, name))
                rows = list(derived.updates(derived.due))
                if not staleness.write_in_parts(
                    database, WRITTEN, rows, lambda now: _moment(now, instrument) == moment
                ):
                    return False
                counts.append(int(np.count_nonzero(derived.changed)))
    return True


def _moment(connection: Connection, instrument: str) -> tuple[Any, ...]:
    """Differs once a record has changed or a run has ended."""
    run = schema.runs.c
    ended = (run.instrument == instrument) & (run.state != State.RUNNING)
    newest = connection.scalar(select(func.max(run.started)).where(ended))
    return staleness.marks_so_far(connection), newest


def _vouch(database: Database, instrument: str, note: int) -> None:
    """No other series needs comparing, unless another change is waiting for that too."""
    its_notes = schema.unchecked.c.instrument == instrument
    with database.write() as connection:
        if connection.scalars(select(schema.unchecked.c.id).where(its_notes)).all() == [note]:
            connection.execute(delete(schema.unchecked).where(its_notes))
