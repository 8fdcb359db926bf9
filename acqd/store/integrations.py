"""Finished runs, with the method behind each channel's stored peaks."""

from collections.abc import Iterator
from datetime import datetime
from itertools import groupby
from operator import itemgetter
from typing import Any, NamedTuple

from sqlalchemy import Connection, insert, select

from acqd.store import runs, schema
from acqd.store.runs import State

_KEEP = insert(schema.integrations).prefix_with("OR REPLACE")


class Basis(NamedTuple):
    """What a channel's peaks were found with."""

    channel_id: int
    channel: str
    scans: bool
    acquired: bool  # by the daemon, and not read from a file
    integrated: bool  # or it was tried, and `error` says why that failed
    method_id: int | None
    run_type: str | None
    error: str | None


class Finished(NamedTuple):
    run: runs.Run
    bases: tuple[Basis, ...]


def instruments(connection: Connection) -> list[str]:
    name = schema.runs.c.instrument
    return list(connection.scalars(select(name).distinct().order_by(name)))


def finished(
    connection: Connection,
    instrument: str,
    since: datetime | None = None,
    until: datetime | None = None,
) -> Iterator[Finished]:
    """Oldest first, both ends included. A run that another replaces is left out."""
    run, channel, kept = schema.runs.c, schema.channels.c, schema.integrations.c
    query = (
        select(
            *(run.id, run.instrument, run.name, run.state, run.started, run.ended, run.type),
            *(run.port, run.sample, run.source, run.method_id, run.flush),
            *(channel.points, channel.id, channel.name, channel.scans),
            *(channel.method_toml.is_not(None), kept.acquired),
            *(kept.method_id, kept.run_type, kept.error),
        )
        .select_from(schema.runs.join(schema.channels).outerjoin(schema.integrations))
        # Joining "" hides the instrument's index, which SQLite would prefer to the times'.
        .where(run.instrument + "" == instrument, run.state != State.RUNNING)
        .where(run.started >= since if since else run.started.is_not(None))
        .where(run.started <= until if until else run.started.is_not(None))
        .order_by(run.started, run.id, channel.id)
    )
    for _, group in groupby(connection.execute(query), itemgetter(0)):
        rows = list(group)
        facts: list[Any] = [*rows[0][:3], State(rows[0].state), *rows[0][4:12]]
        facts.append(sum(row[12] for row in rows))
        found = runs.Run(*facts)
        if found.state is State.COMPLETE or not runs.is_replaced(connection, found.id):
            yield Finished(found, tuple(_basis(found, *row[13:]) for row in rows))


def start_before(connection: Connection, instrument: str, time: datetime) -> datetime | None:
    """When the instrument's last run before this time started."""
    run = schema.runs.c
    query = select(run.started).where(run.instrument + "" == instrument, run.started < time)
    started: datetime | None = connection.scalar(query.order_by(run.started.desc()).limit(1))
    return started


def keep(connection: Connection, basis: Basis) -> None:
    connection.execute(_KEEP, basis._asdict())


def _basis(
    run: runs.Run,
    channel_id: int,
    name: str,
    scans: bool,
    has_peaks: bool,
    acquired: bool | None,
    method_id: int | None,
    run_type: str | None,
    error: str | None,
) -> Basis:
    if acquired is not None:
        return Basis(channel_id, name, scans, acquired, True, method_id, run_type, error)
    acquired = has_peaks or run.method_id is not None
    return Basis(channel_id, name, scans, acquired, has_peaks, run.method_id, run.type, None)
