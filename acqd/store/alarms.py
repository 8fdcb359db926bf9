"""The alarms that stand, and the runs that gave cause for one."""

from datetime import datetime
from typing import NamedTuple

from sqlalchemy import Connection, delete, insert, select

from acqd.store.runs import State
from acqd.store.schema import alarms, faults, runs


class Standing(NamedTuple):
    instrument: str
    alarm: str
    message: str
    raised: datetime


class Verdict(NamedTuple):
    """Whether a complete run showed a fault."""

    type: str | None
    port: int | None
    flush: bool
    faulty: bool


def add(connection: Connection, alarm: Standing) -> None:
    remove(connection, alarm.instrument, alarm.alarm)
    connection.execute(insert(alarms), alarm._asdict())


def remove(connection: Connection, instrument: str, alarm: str) -> None:
    connection.execute(delete(alarms).filter_by(instrument=instrument, alarm=alarm))


def standing(connection: Connection) -> list[Standing]:
    """Oldest first."""
    return [Standing(*row) for row in connection.execute(select(alarms).order_by(alarms.c.raised))]


def add_fault(connection: Connection, run_id: int, alarm: str, message: str) -> None:
    connection.execute(insert(faults), {"run_id": run_id, "alarm": alarm, "message": message})


def faults_of(connection: Connection, run_id: int) -> dict[str, str]:
    """The messages, by the name of the alarm."""
    query = select(faults.c.alarm, faults.c.message).filter_by(run_id=run_id)
    return {row.alarm: row.message for row in connection.execute(query)}


def verdicts(connection: Connection, instrument: str, alarm: str, last: int) -> list[Verdict]:
    """Newest first, in the order of acquisition, whatever the wall clock did."""
    faulty = select(faults).where(faults.c.run_id == runs.c.id, faults.c.alarm == alarm).exists()
    query = select(runs.c.type, runs.c.port, runs.c.flush, faulty)
    query = query.where(runs.c.instrument == instrument, runs.c.state == State.COMPLETE)
    query = query.order_by(runs.c.id.desc()).limit(last)
    return [Verdict(*row) for row in connection.execute(query)]
