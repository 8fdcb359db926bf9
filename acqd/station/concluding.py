"""The second half of a run's end: its concentrations, and the release of its held events.

The calculation can take seconds, so it reads a snapshot in a thread and holds no lock.
"""

import asyncio
import logging
import threading
from functools import partial
from itertools import takewhile
from typing import NamedTuple

from sqlalchemy import Connection

from acqd.archive import calculation, staleness
from acqd.errors import AcqdError
from acqd.station import concentrations
from acqd.station.announcer import Alarm, Announcer
from acqd.station.concentrations import Calculated
from acqd.station.feed import Kind, Message
from acqd.station.writer import Transaction
from acqd.store import held, runs
from acqd.store.columns import utc_text
from acqd.store.database import Database

log = logging.getLogger(__name__)

# A long `acqd reprocess` overtakes every attempt. The last is then stored as stale, for it to redo.
ATTEMPTS = 3


class _Draft(NamedTuple):
    end: held.Event
    marks: int
    calculated: Calculated
    failure: str | None = None


async def conclude(announcer: Announcer, show: bool = True) -> None:
    """Release all that the instrument has held, unless a stop leaves it for the next start.

    Without `show` the events reach the outbox only, and not the feed.
    """
    writer, shared, attempt = announcer.writer, announcer.shared, 1
    async with shared.concluding[announcer.instrument]:
        while draft := await asyncio.to_thread(
            _draft, writer.database, announcer.instrument, shared.out_of_time
        ):
            job = partial(_release, announcer, show, attempt >= ATTEMPTS)
            try:
                released = await writer.submit(partial(job, draft))
            except Exception as error:
                draft = _failed(draft, error)
                released = await writer.submit(partial(job, draft))
            attempt = 1 if released else attempt + 1
            if released:
                _report(announcer, draft)


def at_once(announcer: Announcer, writing: Transaction) -> None:
    """All in the transaction of the run's end: for replays, which share one instrument's name."""
    if draft := _read(writing.connection, announcer.instrument, threading.Event()):
        _release(announcer, True, True, draft, writing)


def measure(connection: Connection, run: runs.Run) -> str | None:
    """Give the run its rows, as yet stale. A failure undoes only this, and is returned."""
    with connection.begin_nested() as savepoint:
        try:
            calculation.measure_period(connection, run.instrument, run.started, run.started)
        except Exception as error:
            savepoint.rollback()  # raises if the disk has ended the whole transaction
            return _logged(run.id, error)
    return None


def _draft(database: Database, instrument: str, out_of_time: threading.Event) -> _Draft | None:
    with database.read() as connection:
        return _read(connection, instrument, out_of_time)


def _read(connection: Connection, instrument: str, out_of_time: threading.Event) -> _Draft | None:
    ends = [(each, each.ends_run) for each in held.of(connection, instrument) if each.ends_run]
    if not ends:
        return None
    (end, run_id), later = ends[0], {run_id for _, run_id in ends[1:]}
    draft = _Draft(end, staleness.marks_so_far(connection), Calculated())
    if failure := end.payload.get("failure"):
        return draft._replace(failure=failure)
    try:
        run = runs.get(connection, run_id)
        for _ in concentrations.steps(connection, run, later, draft.calculated):
            if out_of_time.is_set():
                log.warning("run %d is stored; its end is announced at the next start", run_id)
                return None
    except Exception as error:
        return _failed(draft, error)
    return draft


def _release(
    announcer: Announcer, show: bool, is_last: bool, draft: _Draft, writing: Transaction
) -> bool:
    """A job for the writer. False if the draft was overtaken."""
    connection, calculated = writing.connection, draft.calculated
    events = held.of(connection, announcer.instrument)
    if not events or events[0].ends_run != draft.end.ends_run:
        return False  # another process came first
    end, *behind = events
    if (end.overtaken, staleness.marks_so_far(connection)) != (draft.end.overtaken, draft.marks):
        if not (is_last or draft.failure):
            return False
        calculated = calculated.in_doubt()
    calculated.store(connection)

    def send(station: str | None, message: Message) -> None:
        Transaction(connection, station, writing.messages if show else []).send(message)

    payload = {key: value for key, value in end.payload.items() if key != "failure"}
    payload["concentrations"] = calculated.own
    send(end.station, Message(end.instrument, Kind.RUN, payload))
    held.remove(connection, end)
    others = [(runs.get(connection, key), rows) for key, rows in calculated.others.items()]
    for run, rows in sorted(others, key=lambda each: (each[0].started, each[0].id)):
        fields = {"name": run.name, "started": utc_text(run.started), "port": run.port}
        send(end.station, announcer.event(Kind.RESULT, run.id, fields | {"concentrations": rows}))
    for event in takewhile(lambda each: each.ends_run is None, behind):
        send(event.station, Message(event.instrument, Kind(event.kind), event.payload))
        held.remove(connection, event)
    return True


def _failed(draft: _Draft, error: Exception) -> _Draft:
    return draft._replace(calculated=Calculated(), failure=_logged(draft.end.ends_run, error))


def _logged(run_id: int | None, error: Exception) -> str:
    expected = isinstance(error, AcqdError)
    log.error("run %s: the calculation failed: %s", run_id, error, exc_info=not expected)
    return str(error) if expected else repr(error)


def _report(announcer: Announcer, draft: _Draft) -> None:
    run_id = draft.end.ends_run
    if draft.failure is None:
        announcer.clear(Alarm.CALCULATION, run_id)
    else:
        message = f"run {run_id} has its peaks, but no concentrations: {draft.failure}"
        announcer.fail(Alarm.CALCULATION, f"{message}; mend that, then use acqd reprocess", run_id)
