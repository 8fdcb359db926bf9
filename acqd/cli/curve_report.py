"""What `acqd curve` prints for one compound."""

import math
from dataclasses import asdict

from acqd.calibration.lab_batch import Batch, Injection
from acqd.calibration.lab_limit import DetectionLimit
from acqd.cli.output import Format, Row, cell, print_rows

_LEVEL_COLUMNS = "run sample amount response concentration uncertainty residual_percent note"
_SAMPLE_COLUMNS = "run sample response concentration uncertainty low_95 high_95 note"


def fit_row(batch: Batch, limit: DetectionLimit | None) -> Row:
    curve = batch.curve
    terms = zip(("intercept", "slope", "curvature"), curve.coefficients.tolist(), strict=True)
    return {
        **asdict(curve.model),
        **dict(terms),
        "r_squared": curve.r_squared,
        "detection_limit": limit.limit if limit else None,
    }


def run_rows(batch: Batch, limit: DetectionLimit | None) -> list[Row]:
    return [_run_row(batch, each, limit) for each in batch.injections]


def print_report(title: str, batch: Batch, limit: DetectionLimit | None, x: str, y: str) -> None:
    curve = batch.curve
    terms = (f"{cell(curve.coefficients[n])}{('', ' x', ' x^2')[n]}" for n in curve.model.powers)
    print(f"{title}\ny = {' + '.join(terms).replace('+ -', '- ')}   (r^2 {curve.r_squared:.6f})")
    print(f"y is {y}; x is {x}, calibrated from {cell(curve.lowest)} to {cell(curve.highest)}")
    if limit:
        print(
            f"Detection limit {limit.limit:.3g}: t {limit.student_t:.3f} times the standard "
            f"deviation {limit.standard_deviation:.3g} of {limit.replicates} replicates"
        )
    rows = run_rows(batch, limit)
    for role, columns in (("level", _LEVEL_COLUMNS), ("sample", _SAMPLE_COLUMNS)):
        if own := [_rounded(row) for row in rows if row["role"] == role]:
            print(f"\n{role.capitalize()}s")
            print_rows(own, Format.TABLE, columns.split())
    print()


def _run_row(batch: Batch, each: Injection, limit: DetectionLimit | None) -> Row:
    found = batch.concentration(each)
    notes = [each.passed_over, None if each.is_labelled else "unlabelled"]
    if found and found.outside and not each.is_level:
        notes.append(f"{found.outside} the calibrated range")
    if found and limit and found.amount < limit.limit:
        notes.append("below the detection limit")
    row = {
        "role": "level" if each.is_level else "sample",
        "run": each.run,
        "sample": each.sample,
        "amount": each.amount,
        "response": each.y if found else None,
        "concentration": found and found.amount,
        "uncertainty": found and found.uncertainty,
        "low_95": found and found.low,
        "high_95": found and found.high,
        "residual_percent": batch.residual_percent(each),
        "note": "; ".join(filter(None, notes)),
    }
    return {k: None if isinstance(v, float) and math.isnan(v) else v for k, v in row.items()}


def _rounded(row: Row) -> Row:
    rough = ("uncertainty", "residual_percent")
    return {**row, **{name: float(f"{row[name]:.3g}") for name in rough if row[name]}}
