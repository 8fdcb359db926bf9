"""The daily noise log: for each channel and day, the noise of its complete runs."""

from dataclasses import asdict, dataclass
from datetime import UTC, date, datetime, time, timedelta
from statistics import median
from typing import Any

from sqlalchemy import Connection, Select, delete, func, insert, select

from acqd.store.runs import State
from acqd.store.schema import channels, noise_log, runs


@dataclass(frozen=True)
class Series:
    """Noise is comparable only in one unit and at one rate, so each has a log of its own."""

    instrument: str
    channel: str
    unit: str | None
    rate_hz: float | None


@dataclass(frozen=True)
class Day:
    day: date  # in UTC
    series: Series
    runs: int
    median: float
    lowest: float
    highest: float
    norm: float | None  # what the day's runs were compared with; None until there is one


def write(connection: Connection, series: Series, day: date, norm: float | None) -> None:
    """Bring a day's entry up to date."""
    start = _midnight(day)
    query = _readings(series).where(runs.c.started.between(start, start + _REST_OF_DAY))
    if found := connection.scalars(query).all():
        key = {"day": day, **asdict(series)}
        figures = {"median": median(found), "lowest": min(found), "highest": max(found)}
        connection.execute(delete(noise_log).filter_by(**key))
        connection.execute(insert(noise_log), {**key, **figures, "runs": len(found), "norm": norm})


def days_before(connection: Connection, series: Series, day: date, last: int) -> list[Day]:
    """Newest first."""
    query = select(noise_log).filter_by(**asdict(series)).where(noise_log.c.day < day)
    return _days(connection, query.order_by(noise_log.c.day.desc()).limit(last))


def listing(
    connection: Connection, *, instrument: str | None = None, last: int | None = None
) -> list[Day]:
    """Oldest first; with `last`, only that many of the newest days in the log."""
    wanted = [] if instrument is None else [noise_log.c.instrument == instrument]
    days = select(noise_log.c.day).where(*wanted).distinct().order_by(noise_log.c.day.desc())
    query = select(noise_log).where(*wanted, noise_log.c.day.in_(days.limit(last)))
    return _days(connection, query.order_by("day", "instrument", "channel", "id"))


def first_readings(connection: Connection, series: Series, since: date, count: int) -> list[float]:
    query = _readings(series).where(runs.c.started >= _midnight(since))
    return list(connection.scalars(query.order_by(runs.c.started).limit(count)))


def last_readings(connection: Connection, series: Series, count: int) -> list[float]:
    """Newest first, in the order of acquisition."""
    return list(connection.scalars(_readings(series).order_by(runs.c.id.desc()).limit(count)))


_REST_OF_DAY = timedelta(days=1, microseconds=-1)


def _midnight(day: date) -> datetime:
    return datetime.combine(day, time(), UTC)


def _readings(series: Series) -> Select[Any]:
    # The monitor comes first, since a method may fix the noise that the detector uses.
    reading = func.coalesce(channels.c.monitor_noise, channels.c.noise)
    return (
        select(reading)
        .join_from(runs, channels)
        .where(runs.c.instrument == series.instrument, runs.c.state == State.COMPLETE)
        .where(channels.c.name == series.channel, channels.c.unit == series.unit)
        .where(channels.c.rate_hz == series.rate_hz, reading > 0)
    )


def _days(connection: Connection, query: Select[Any]) -> list[Day]:
    return [
        Day(
            row.day,
            Series(row.instrument, row.channel, row.unit, row.rate_hz),
            *(row.runs, row.median, row.lowest, row.highest, row.norm),
        )
        for row in connection.execute(query)
    ]
