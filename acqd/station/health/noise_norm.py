"""A channel's noise against its own norm, which the daily log establishes."""

from datetime import date
from statistics import median
from typing import NamedTuple

from sqlalchemy import Connection

from acqd.store import noise_log
from acqd.store.noise_log import Series

NORM_DAYS = 14  # so a lasting change stands as an alarm for a week, and is then the norm
NORM_RUNS = 10  # fewer establish nothing
IN_A_ROW = 3  # one monitor window may hold a late peak or a valve's switching
# Times the norm, either way. A monitor window of 16 points scatters by a fifth by chance alone.
OUTSIDE, INSIDE = 3.0, 2.0


class Judgement(NamedTuple):
    """Between the two limits there is no problem, and yet the noise is not normal."""

    problem: str | None
    normal: bool


def log_and_judge(connection: Connection, series: Series, day: date) -> Judgement:
    """Call it after each complete run."""
    norm = _norm(connection, series, day)
    noise_log.write(connection, series, day, norm)
    if norm is None:
        return Judgement(None, normal=True)
    readings = noise_log.last_readings(connection, series, IN_A_ROW)
    low, high = min(readings) / norm, max(readings) / norm
    if low > OUTSIDE or high < 1 / OUTSIDE:
        problem = (
            f"the noise of {series.channel} is {readings[0]:.3g} {series.unit or 'units'}/s, "
            f"{readings[0] / norm:.2g} times its norm of {norm:.3g}"
        )
        return Judgement(problem, normal=False)
    return Judgement(None, normal=low >= 1 / INSIDE and high <= INSIDE)


def _norm(connection: Connection, series: Series, day: date) -> float | None:
    days = noise_log.days_before(connection, series, day, NORM_DAYS)
    if sum(each.runs for each in days) >= NORM_RUNS:
        return median(each.median for each in days)
    first = noise_log.first_readings(connection, series, days[-1].day if days else day, NORM_RUNS)
    return median(first) if len(first) == NORM_RUNS else None
