"""One variable of a series as points to draw, and what there is to choose from."""

import math
from dataclasses import replace
from datetime import UTC, date, datetime, time
from statistics import median
from typing import Any

import numpy as np
from sqlalchemy import Connection, func, select

from acqd.archive import query, query_notes, query_summaries
from acqd.archive.calculation import EARLIEST, LATEST
from acqd.archive.query import Selection
from acqd.archive.variables import NUMBERS, has_unit
from acqd.errors import InputError
from acqd.store import noise_log
from acqd.store.runs import State
from acqd.store.schema import channels, results, runs

MOST_RESULTS = 300_000  # eleven years of 20-minute runs; more would take too much memory
DIGITS = 8  # finer than any instrument's noise, at half the bytes of a whole float
_KIND = ("type", "port", "tank", "standard_tank", "flag", "stale", "provisional", "unit")


def catalogue(connection: Connection) -> list[dict[str, Any]]:
    """Each instrument and compound, with the times of its first and last result."""
    found = []
    for instrument, compound in query.known_series(connection):
        own = (results.c.instrument == instrument, results.c.compound == compound)
        first, last = (
            connection.scalar(select(end(results.c.time)).where(*own))
            for end in (func.min, func.max)
        )
        found.append({"instrument": instrument, "compound": compound, "first": first, "last": last})
    return found


def check(connection: Connection, selection: Selection, variable: str) -> None:
    if variable not in NUMBERS:
        raise InputError(f"{variable!r} is no number of a result; there are {', '.join(NUMBERS)}")
    if selection.since and selection.until and selection.until <= selection.since:
        raise InputError("the period ends before it begins; give a later end")
    where = query.conditions(connection, selection).values()
    count = connection.scalar(select(func.count()).select_from(results).where(*where)) or 0
    if count > MOST_RESULTS:
        raise InputError(
            f"this period has {count} results, and the limit is {MOST_RESULTS}; choose a shorter "
            "one, or use `acqd results`"
        )


def points(connection: Connection, selection: Selection, variable: str) -> dict[str, Any]:
    """Times and run ids are steps from the point before, and labels an index into `kinds`."""
    check(connection, selection, variable)
    columns = query.series(connection, selection, ("time", "run", variable, *_KIND))
    if not has_unit(variable):
        columns["unit"] = [None] * len(columns["time"])
    kinds: dict[tuple[Any, ...], int] = {}
    labels = zip(*(columns[name] for name in _KIND), strict=True)
    kind = [kinds.setdefault(each, len(kinds)) for each in labels]
    times_ms = [round(each.timestamp() * 1e6) // 1000 for each in columns["time"]]
    return {
        "time_steps_ms": np.diff(times_ms, prepend=0).tolist(),
        "run_steps": np.diff(columns["run"], prepend=0).tolist(),
        "values": [_rounded(value) for value in columns[variable]],
        "kind": kind,
        "kinds": [dict(zip(_KIND, each, strict=True)) for each in kinds],
        "why_empty": None if kind else query_notes.why_empty(connection, selection),
    }


def daily(connection: Connection, selection: Selection, variable: str) -> dict[str, Any]:
    """Precision and noise of the days that the period touches, each day whole."""
    since, until = selection.since, selection.until
    selection = replace(
        selection,
        since=since and datetime.combine(since.astimezone(UTC), time.min, UTC),
        until=until and _end_of_day(until),
    )
    check(connection, selection, variable)
    precision = query_summaries.daily_precision(connection, selection, variable)
    return {"precision": list(query.rows(precision)), "noise": _noise(connection, selection)}


def _noise(connection: Connection, selection: Selection) -> list[dict[str, Any]]:
    """From the readings that the noise log is made of, since imported runs are not in that log."""
    reading = func.coalesce(channels.c.monitor_noise, channels.c.noise)
    of_series = (runs.c.instrument, channels.c.name, channels.c.unit, channels.c.rate_hz)
    chosen = select(runs.c.started, reading, *of_series).join_from(runs, channels)
    chosen = chosen.where(runs.c.instrument == selection.instrument, reading > 0)
    chosen = chosen.where(runs.c.state == State.COMPLETE)
    chosen = chosen.where(
        runs.c.started.between(selection.since or EARLIEST, selection.until or LATEST)
    )
    days: dict[tuple[date, noise_log.Series], list[float]] = {}
    for started, noise, *own in connection.execute(chosen.order_by(runs.c.started)):
        days.setdefault((started.date(), _nominal(noise_log.Series(*own))), []).append(noise)
    logged = noise_log.listing(connection, instrument=selection.instrument)
    norms = {(each.day, _nominal(each.series)): each.norm for each in logged}
    return [
        {**vars(series), "day": day, "median": median(found), "norm": norms.get((day, series))}
        for (day, series), found in days.items()
    ]


def _nominal(series: noise_log.Series) -> noise_log.Series:
    """The rate of an imported run comes from its times, with their rounding errors."""
    return replace(series, rate_hz=_rounded(series.rate_hz))


def _end_of_day(until: datetime) -> datetime:
    return datetime.combine(until.astimezone(UTC) - datetime.resolution, time.max, UTC)


def _rounded(value: float | None) -> float | None:
    return float(f"{value:.{DIGITS}g}") if value is not None and math.isfinite(value) else None
