"""What the end of a run does to the results: read and calculated first, then written briefly."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from sqlalchemy import Connection

from acqd.archive import calculation, staleness
from acqd.archive.deriving import WRITTEN, Derived
from acqd.calibration.arrays import Mask
from acqd.store import results, runs

Row: TypeAlias = Mapping[str, Any]

_AS_STORED = ("compound", "type", "concentration", "uncertainty", "unit", "scale")


@dataclass
class Calculated:
    own: list[Row] = field(default_factory=list)  # of the run that has ended, as announced
    others: dict[int, list[Row]] = field(default_factory=lambda: defaultdict(list))  # by run
    updates: list[results.Row] = field(default_factory=list)  # as `Derived.updates` gives them
    stale_keys: list[results.Row] = field(default_factory=list)

    def store(self, connection: Connection) -> None:
        results.set_values(connection, WRITTEN, self.updates)
        results.set_values(connection, ["stale"], ((True, *key) for key in self.stale_keys))

    def in_doubt(self) -> "Calculated":
        """The same, with every result stale."""
        keys = [row[len(WRITTEN) :] for row in self.updates]
        others = {run_id: _as_stale(rows) for run_id, rows in self.others.items()}
        return Calculated(_as_stale(self.own), others, self.updates, self.stale_keys + keys)


def steps(
    connection: Connection, run: runs.Run, later: Collection[int], into: Calculated
) -> Iterator[None]:
    """Only reads, and yields after each compound. The `later` runs have their own turn to come."""
    unchecked = staleness.is_unchecked(connection, run.instrument)
    for derived, within in calculation.around(
        connection, run.instrument, run.started, run.started, without=later
    ):
        _take(derived, within, run.id, unchecked, into)
        yield


def _take(derived: Derived, within: Mask, run_id: int, unchecked: bool, into: Calculated) -> None:
    own = np.array([row[results.KEY.index("run_id")] == run_id for row in derived.rows])
    others = within & ~own
    # What a person's change has made stale, or may have, is for `acqd reprocess`.
    left = others & derived.changed & (derived.marked | unchecked)
    into.updates += derived.updates(own | (others & derived.due & ~left))
    into.stale_keys += derived.keys(left & ~derived.marked)
    into.own += map(_announced, derived.as_dicts(own))

    settled = others & (derived.values["after_run_id"] == run_id)
    told = settled | (others & derived.changed & ~left)
    for index, new in zip(np.flatnonzero(told).tolist(), derived.as_dicts(told), strict=True):
        old = dict(zip(results.NAMES, derived.rows[index], strict=True))
        if left[index]:
            if old["provisional"]:  # it was due to be final
                into.others[old["run_id"]].append(_announced(old | {"stale": True}))
        elif (settled[index] and not new["provisional"]) or _is_news(old, new):
            into.others[new["run_id"]].append(_announced(new))


def _is_news(old: Row, new: Row) -> bool:
    still_provisional = old["provisional"] and new["provisional"]
    return not still_provisional and _announced(old) != _announced(new)


def _as_stale(rows: list[Row]) -> list[Row]:
    return [{**row, "state": "stale"} for row in rows]


def _announced(row: Row) -> Row:
    state = "stale" if row["stale"] else "provisional" if row["provisional"] else "final"
    flag = row["flag"] or ("*" if row["outlier"] else None)
    verdict = {"state": state, "flag": flag, "caution": row["caution"], "reason": row["reason"]}
    return {name: row[name] for name in _AS_STORED} | verdict
