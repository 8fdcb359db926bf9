"""The value of a tank, from its runs of type tank."""

from typing import NamedTuple

import numpy as np

from acqd.calibration.arrays import Calibrated, Floats, Indices, Measurements


class Assignment(NamedTuple):
    tank: str
    value: float
    uncertainty: float  # standard
    runs: tuple[int, ...]  # indices into the measurements


def assign(runs: Measurements, calibrated: Calibrated) -> list[Assignment]:
    """The mean of each tank's final, unflagged runs."""
    good = (runs.type == "tank") & (runs.tank != "") & (runs.flag != "F")
    good &= ~calibrated.filtered & ~calibrated.provisional & np.isfinite(calibrated.concentration)
    by_tank: dict[str, list[int]] = {}
    for row in np.flatnonzero(good).tolist():
        by_tank.setdefault(str(runs.tank[row]).casefold(), []).append(row)
    assignments = []
    for rows in by_tank.values():
        index: Indices = np.array(rows)
        value, uncertainty = mean_of(
            calibrated.concentration[index],
            calibrated.uncertainty_repeatability[index],
            np.hypot(calibrated.uncertainty_tank[index], calibrated.uncertainty_fit[index]),
        )
        assignments.append(Assignment(str(runs.tank[rows[0]]), value, uncertainty, tuple(rows)))
    return assignments


def mean_of(values: Floats, random: Floats, shared: Floats) -> tuple[float, float]:
    """The mean and its uncertainty. What the runs share, tank and fit, does not average out."""
    variance = float(np.mean(random**2))
    if len(values) > 1:
        variance = max(variance, float(np.var(values, ddof=1)))
    return float(np.mean(values)), float(np.sqrt(variance / len(values) + np.mean(shared) ** 2))
