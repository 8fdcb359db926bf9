"""The stored results of a period, as a laboratory's batch."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any, Literal, TypeAlias

from sqlalchemy import Connection, Row, select

from acqd.archive import records
from acqd.calibration.lab_batch import Injection
from acqd.calibration.standards import Standards, TankValue
from acqd.errors import InputError
from acqd.store.schema import results, runs, unchecked

LEVEL_TYPES = ("cal", "std")
Response: TypeAlias = Literal["area", "height"]


@dataclass(frozen=True)
class InternalStandard:
    """Its amount in a run: that of `amounts` under the run's name or sample, else the standards
    file's, else `amount`. Where none is stated anywhere, every run has the same.
    """

    compound: str
    amount: float | None = None
    amounts: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Period:
    rows: Sequence[Row[Any]]  # of one instrument, oldest first
    standards: Standards
    is_unchecked: bool  # a change to the records has yet to be compared with the results
    runs_without_results: int

    @property
    def compounds(self) -> list[str]:
        return sorted({row.compound for row in self.rows})

    def series(self, compound: str) -> list[Row[Any]]:
        if rows := [row for row in self.rows if row.compound.casefold() == compound.casefold()]:
            return rows
        raise InputError(f"the period has no {compound!r}; it has {', '.join(self.compounds)}")

    def is_stale(self, compound: str) -> bool:
        return self.is_unchecked or any(row.stale for row in self.series(compound))

    def injections(
        self, compound: str, by: Response, internal: InternalStandard | None = None
    ) -> list[Injection]:
        rows = self.series(compound)
        injections = [self._injection(row, by) for row in rows]
        if internal is None:
            return injections
        if internal.compound.casefold() == compound.casefold():
            raise InputError("it cannot be its own internal standard; name another compound")
        peaks = {row.run_id: row for row in self.series(internal.compound)}
        amounts = self._internal_amounts(rows, internal)
        return [
            _with_internal(each, peaks.get(row.run_id), amount, by)
            for each, row, amount in zip(injections, rows, amounts, strict=True)
        ]

    def _injection(self, row: Row[Any], by: Response) -> Injection:
        is_level, reason = row.type in LEVEL_TYPES, _objection(row, by)
        stated = self._stated(row, row.compound) if is_level else None
        if is_level and not stated and not reason:
            name = row.tank or row.sample or "a run without tank or sample name"
            reason = f"the standards file has no amount for {name}"
        amount, uncertainty = stated or (math.nan, 0.0)
        response = math.nan if getattr(row, by) is None else getattr(row, by)
        label = (row.tank or row.sample) if is_level else (row.sample or row.tank)
        if stated and not self.standards.assays(label, row.compound):
            label = row.sample
        injection = Injection(row.run, label, is_level, response, amount, uncertainty)
        return replace(injection, passed_over=reason, is_labelled=bool(row.type))

    def _stated(self, row: Row[Any], compound: str) -> TankValue | None:
        of_tank = self.standards.at(row.tank, compound, row.time)
        return of_tank or self.standards.at(row.sample, compound, row.time)

    def _internal_amounts(
        self, rows: Sequence[Row[Any]], internal: InternalStandard
    ) -> list[float | None]:
        known = {name for row in self.rows for name in (row.run, row.sample)}
        if unknown := sorted(internal.amounts.keys() - known):
            raise InputError(f"no run or sample is named {unknown[0]!r}; see `acqd runs`")
        amounts: list[float | None] = []
        for row in rows:
            stated = self._stated(row, internal.compound)
            usual = stated.value if stated else internal.amount
            amounts.append(internal.amounts.get(row.run, internal.amounts.get(row.sample, usual)))
        return [1.0] * len(rows) if set(amounts) == {None} else amounts


def read_period(
    connection: Connection, instrument: str | None, since: datetime | None, until: datetime | None
) -> Period:
    """The runs that started at or after `since` and before `until`."""
    chosen = [runs.c.instrument == instrument] if instrument else []
    if since:
        chosen.append(runs.c.started >= since)
    if until:
        chosen.append(runs.c.started < until)
    query = select(results, runs.c.name.label("run"), runs.c.sample).join_from(results, runs)
    rows = connection.execute(query.where(*chosen).order_by(runs.c.started, runs.c.id)).all()
    name = _only({row.instrument for row in rows})
    waiting = connection.scalar(select(unchecked.c.id).where(unchecked.c.instrument == name))
    every = set(connection.scalars(select(runs.c.id).where(*chosen, runs.c.instrument == name)))
    absent = every - {row.run_id for row in rows}
    return Period(rows, records.load(connection, name).standards, waiting is not None, len(absent))


def _only(instruments: Iterable[str]) -> str:
    names = sorted(instruments)
    if not names:
        raise InputError("no results match; check period and instrument, or run `acqd reprocess`")
    if len(names) > 1:
        raise InputError(f"the period has runs of {', '.join(names)}; choose with --instrument")
    return names[0]


def _objection(row: Row[Any], by: Response) -> str | None:
    if row.flag == "F":
        return "flagged F"
    if row.outlier and row.flag != "U":
        return "flagged *"
    # A laboratory's samples often have only a name. They get a value, and a note beside it.
    if cautions := [word for word in (row.caution or "").split() if word != "unlabelled"]:
        return " ".join(cautions)
    if getattr(row, by) is None:
        return "not integrated yet" if row.stale else "not found"
    return None


def _with_internal(
    injection: Injection, peak: Row[Any] | None, amount: float | None, by: Response
) -> Injection:
    if injection.passed_over:
        return injection
    if peak is None or (objection := _objection(peak, by)):
        reason = objection if peak else "not found"
    elif getattr(peak, by) <= 0:
        reason = f"its {by} is not positive"
    elif not amount:
        reason = "no amount; give --internal-amount"
    else:
        return replace(injection, internal_response=getattr(peak, by), internal_amount=amount)
    return replace(injection, passed_over=f"internal standard: {reason}")
