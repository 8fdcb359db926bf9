"""One series of stored rows through the calibration, and how the outcome compares with them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from acqd.archive.measuring import run_cautions
from acqd.archive.situation import Situation, Standing
from acqd.calibration.arrays import NONE, Fit, Floats, Mask, Measurements
from acqd.calibration.range_flags import MINUTE
from acqd.calibration.series import calibrate
from acqd.store import results
from acqd.store.columns import utc_text
from acqd.store.results import DERIVED, Columns, Row

Values = dict[str, NDArray[Any]]  # floats with NaN, or objects with None, for no value

# Sums over another stretch of the series round differently; no change of a record is this small.
ROUNDING = 1e-9
# Far above ROUNDING and below any outlier: what is yet to be integrated is moved by about this.
NUDGE = 1e-4
_RATIOS = {
    f"{q}_norm_{of}_ratio": f"{q}_{of}_ratio" for q in ("q1", "q2") for of in ("area", "height")
}
WRITTEN = (*DERIVED, "stale")
_TIME = results.KEY.index("time")
_TEXTS = ("reported", "unit", "scale", "reason", "standard_tank")


class Derived(NamedTuple):
    rows: Sequence[Row]  # as stored
    values: Values  # the columns DERIVED, as they would be now
    changed: Mask
    unsettled: Mask  # it depends on a peak that is yet to be integrated
    marked: Mask  # stale, as stored

    def between(self, since: datetime | None, until: datetime | None) -> Mask:
        first = utc_text(since) if since else results.FIRST
        last = utc_text(until) if until else results.LAST
        return np.array([first <= row[_TIME] <= last for row in self.rows])

    @property
    def due(self) -> Mask:
        """The rows that are not stored as they would be now."""
        return self.changed | (self.unsettled ^ self.marked)

    def as_dicts(self, which: Mask) -> Iterator[dict[str, Any]]:
        """Whole rows, as they would be now."""
        for index, values in zip(np.flatnonzero(which).tolist(), self.updates(which), strict=True):
            row = dict(zip(results.NAMES, self.rows[index], strict=True))
            row.update(zip(WRITTEN, values, strict=False))
            yield row | {"time": datetime.fromisoformat(row["time"])}

    def keys(self, which: Mask) -> Iterator[Row]:
        return (self.rows[index][: len(results.KEY)] for index in np.flatnonzero(which).tolist())

    def updates(self, which: Mask) -> Iterator[Row]:
        """The values of WRITTEN, and then the key."""
        columns = [_plain(self.values[name][which]) for name in DERIVED]
        keys = self.keys(which)
        stale = self.unsettled[which].tolist()
        return ((*values, *key) for *values, key in zip(*columns, stale, keys, strict=True))


def derive(situation: Situation, compound: str, rows: Sequence[Row]) -> Derived:
    """`rows` have all of `results.NAMES`, are in order of time, and are not empty."""
    stored = results.as_columns(rows)
    standings = [situation.runs[run_id] for run_id in stored["run_id"]]
    measurements = _measurements(situation, compound, standings, stored)
    values = _values(situation, standings, measurements)
    changed = _differ(values, {name: _array(name, stored[name]) for name in DERIVED})
    unsettled = _unsettled(situation, compound, stored, values)
    return Derived(rows, values, changed, unsettled, np.array(stored["stale"], bool))


def _unsettled(situation: Situation, compound: str, stored: Columns, values: Values) -> Mask:
    """Nudge every peak that may change or appear, and see which results move with it."""
    name = compound if "@" not in compound else compound.removesuffix(f"@{stored['channel'][0]}")
    channels = dict(zip(stored["run_id"], stored["channel"], strict=True))
    open_ids = {
        run_id
        for run_id, each in situation.runs.items()
        if each.outdated
        and any(name in v for k, v in each.outdated.items() if channels.get(run_id, k) == k)
    }
    if not open_ids or open_ids >= channels.keys():
        return np.full(len(channels), bool(open_ids))
    standings = [each for key, each in situation.runs.items() if key in channels or key in open_ids]
    ids = [each.finished.run.id for each in standings]
    is_stored, is_open = np.isin(ids, list(channels)), np.isin(ids, list(open_ids))
    columns: dict[str, Any] = {}
    for key in ("area", "height", "width_s", *_RATIOS.values(), "caution"):
        columns[key] = np.full(len(ids), None)
        columns[key][is_stored] = stored[key]
    for index in np.flatnonzero(is_open):  # a peak's own defects may go with the method
        columns["caution"][index] = " ".join(run_cautions(standings[index].finished.run))
    now = _measurements(situation, compound, standings, columns)
    area, height, width_s = (_nudged(each, is_open) for each in (now.area, now.height, now.width_s))
    moved = _values(situation, standings, replace(now, area=area, height=height, width_s=width_s))
    return is_open[is_stored] | _differ(values, {k: v[is_stored] for k, v in moved.items()})


def _nudged(numbers: Floats, which: Mask) -> Floats:
    known = np.isfinite(numbers)
    typical = float(np.median(numbers[known])) if known.any() else 1.0
    factors = 1 + NUDGE * np.random.default_rng(0).uniform(1, 2, len(numbers))
    return np.where(which, np.where(known, numbers, typical) * factors, numbers)


def _measurements(
    situation: Situation, compound: str, standings: Sequence[Standing], stored: Columns
) -> Measurements:
    time_s = np.array([each.time_s for each in standings])
    ratios = {name: np.array(stored[raw], float) for name, raw in _RATIOS.items()}
    return Measurements(
        compound=compound,
        time_s=time_s,
        type=np.array([each.type or "" for each in standings]),
        tank=np.array([each.tank or "" for each in standings]),
        area=np.array(stored["area"], float),
        height=np.array(stored["height"], float),
        width_s=np.array(stored["width_s"], float),
        flag=_flags(situation, compound, standings, time_s),
        defect=np.array([caution or "" for caution in stored["caution"]]),
        ratios={name: ratio for name, ratio in ratios.items() if np.isfinite(ratio).any()},
    )


def _flags(
    situation: Situation, compound: str, standings: Sequence[Standing], time_s: Floats
) -> NDArray[np.str_]:
    """The records are asked only about runs that some flag can concern."""
    records, flags = situation.records, np.full(len(standings), "")
    flagged_ids = [run_id for run_id, _ in records.point_flags]
    near = np.isin([each.finished.run.id for each in standings], flagged_ids)
    for row in records.range_flags.rows:
        span_s = (row.start.timestamp(), row.end.timestamp() + MINUTE.total_seconds())
        near[slice(*time_s.searchsorted(span_s))] = True
    for index in np.flatnonzero(near).tolist():
        flags[index] = records.flag_for(standings[index].finished.run, compound) or ""
    return flags


def _values(situation: Situation, standings: Sequence[Standing], given: Measurements) -> Values:
    got = calibrate(given, situation.records.standards, situation.records.settings)
    run_ids = np.array([*(each.finished.run.id for each in standings), None], object)
    fits = np.array([*(_described(fit, run_ids) for fit in got.fits), None], object)
    nothing = np.full(len(standings), np.nan)
    assert NONE == -1, "which picks the None that ends these arrays"
    values: Values = {
        **{name: _texts(getattr(given, name)) for name in ("type", "tank", "flag")},
        **{name: _texts(getattr(got, name)) for name in _TEXTS},
        **{name: got.norm_ratios.get(name, nothing) for name in _RATIOS},
        "port": np.array([each.finished.run.port for each in standings], object),
        "outlier": got.filtered.astype(object),
        "provisional": got.provisional.astype(object),
        "before_run_id": run_ids[got.standard_before],
        "after_run_id": run_ids[got.standard_after],
        "fit": fits[got.fit],
    }
    return values | {name: getattr(got, name) for name in DERIVED if name not in values}


def _described(fit: Fit, run_ids: NDArray[Any]) -> str:
    ids = run_ids[list(fit.runs)]
    terms = " ".join(f"{each:.6g}" for each in fit.coefficients)
    return f"{fit.model} {terms} from {len(ids)} cal runs, {min(ids)} to {max(ids)}"


def _texts(texts: NDArray[np.str_]) -> NDArray[Any]:
    objects = texts.astype(object)
    objects[texts == ""] = None
    return objects


def _array(name: str, column: Sequence[Any]) -> NDArray[Any]:
    return np.array(column, float if name in results.NUMBERS else object)


def _plain(values: NDArray[Any]) -> list[Any]:
    plain = values.astype(object)
    if values.dtype != object:
        plain[np.isnan(values)] = None
    return list(plain.tolist())


def _differ(one: Values, other: Values) -> Mask:
    masks = [
        ~np.isclose(one[name], other[name], rtol=ROUNDING, atol=0, equal_nan=True)
        if name in results.NUMBERS
        else one[name] != other[name]
        for name in DERIVED
    ]
    return np.asarray(np.any(masks, axis=0))
