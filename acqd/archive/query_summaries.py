"""Hourly and daily means, and daily precision, of stored results. Periods are UTC."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from sqlalchemy import Connection

from acqd.archive import query
from acqd.archive.query import Columns, Selection
from acqd.archive.variables import EXCLUDING_FLAGS, has_unit
from acqd.calibration.summaries import precision, summarise

Period = Literal["hour", "day"]

# Results that differ in any of these are not of the same thing, and are never averaged together.
_MEAN_KEYS = ("instrument", "type", "port", "tank", "compound", "unit", "scale")
_PRECISION_KEYS = ("instrument", "type", "compound", "unit", "scale")
_STATES = ("stale", "provisional")


def means(
    connection: Connection, selection: Selection, period: Period, variable: str = "concentration"
) -> Columns:
    """`time` is the start of the period. Flagged and filtered points are left out."""
    found = []
    for row, values, _ in _groups(connection, selection, period, variable, _MEAN_KEYS):
        mean, std_dev, n = summarise(np.array(values))
        found.append(row | {variable: mean, "std_dev": _known(std_dev), "n": n})
    return _columns(found, ("time", *_MEAN_KEYS, variable, "std_dev", "n", *_STATES))


def daily_precision(
    connection: Connection, selection: Selection, variable: str = "concentration"
) -> Columns:
    """The scatter of each day's standards, or of the types that the selection names."""
    selection = replace(selection, types=selection.types or ["std"])
    found = []
    for row, values, tanks in _groups(connection, selection, "day", variable, _PRECISION_KEYS):
        mean, std_dev, n = precision(np.array(values), np.unique(tanks, return_inverse=True)[1])
        percent = _known(100 * std_dev / abs(mean)) if mean else None
        spread = {"std_dev": _known(std_dev), "std_dev_percent": percent}
        found.append(row | {variable: mean, "n": n} | spread)
    names = ("time", *_PRECISION_KEYS, variable, "std_dev", "std_dev_percent", "n", *_STATES)
    return _columns(found, names)


def _groups(
    connection: Connection, selection: Selection, period: Period, variable: str, keys: Sequence[str]
) -> Iterator[tuple[dict[str, Any], list[float], list[str]]]:
    """What each group has in common, its usable values, and their tanks."""
    names = list(dict.fromkeys(("time", *keys, "tank", "flag", *_STATES, variable)))
    columns = query.series(connection, selection, names)
    if not has_unit(variable):
        columns["unit"] = columns["scale"] = [None] * len(columns["time"])
    starts = (
        time.replace(hour=time.hour if period == "hour" else 0, minute=0, second=0, microsecond=0)
        for time in columns["time"]
    )
    groups: dict[tuple[Any, ...], list[int]] = {}
    for index, key in enumerate(zip(starts, *(columns[name] for name in keys), strict=True)):
        groups.setdefault(key, []).append(index)
    values, flags = columns[variable], columns["flag"]
    for key, members in groups.items():
        used = [n for n in members if values[n] is not None and flags[n] not in EXCLUDING_FLAGS]
        if used:
            row = dict(zip(("time", *keys), key, strict=True))
            # A point that is left out now may count once it is up to date.
            row |= {state: any(columns[state][n] for n in members) for state in _STATES}
            yield row, [values[n] for n in used], [columns["tank"][n] or "" for n in used]


def _columns(rows: list[dict[str, Any]], names: Sequence[str]) -> Columns:
    return {name: [row[name] for row in rows] for name in names}


def _known(value: float) -> float | None:
    return None if np.isnan(value) else value
