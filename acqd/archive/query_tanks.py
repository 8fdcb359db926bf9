"""The values assigned to tanks, from the stored results of their runs."""

from dataclasses import replace
from typing import Any

import numpy as np
from sqlalchemy import Connection

from acqd.archive import query
from acqd.archive.query import Columns, Selection
from acqd.archive.variables import EXCLUDING_FLAGS
from acqd.calibration.assignment import assign
from acqd.calibration.summaries import summarise

_KEYS = ("instrument", "type", "tank", "compound", "unit", "scale")
_NUMBERS = ("concentration", "uncertainty_repeatability", "uncertainty_tank", "uncertainty_fit")
_NAMES = ("time", *_KEYS, "concentration", "uncertainty", "std_dev", "n", "stale")


def assigned(connection: Connection, selection: Selection) -> Columns:
    """The mean of each tank's final, unflagged runs. `time` is that of the first."""
    names = ("time", *_KEYS, *_NUMBERS, "flag", "stale", "provisional")
    groups: dict[tuple[Any, ...], list[dict[str, Any]]] = {}
    for row in query.rows(query.series(connection, replace(selection, types=["tank"]), names)):
        if row["tank"]:
            folded = row | {"tank": row["tank"].casefold()}
            groups.setdefault(tuple(folded[key] for key in _KEYS), []).append(row)
    found = [
        _value(used) | {"stale": any(row["stale"] for row in members)}
        for members in groups.values()
        if (used := list(filter(_counts, members)))
    ]
    return {name: [row[name] for row in found] for name in _NAMES}


def _counts(row: dict[str, Any]) -> bool:
    good = row["flag"] not in EXCLUDING_FLAGS and not row["provisional"]
    return good and row["concentration"] is not None


def _value(used: list[dict[str, Any]]) -> dict[str, Any]:
    values, random, tank, fit = (np.array([row[n] for row in used], float) for n in _NUMBERS)
    value, uncertainty = assign(values, random, np.hypot(tank, fit))
    spread = {"std_dev": summarise(values).std_dev if len(used) > 1 else None, "n": len(used)}
    return used[0] | {"concentration": value, "uncertainty": uncertainty} | spread
