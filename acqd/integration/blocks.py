"""Check the points that a caller hands in."""

from collections.abc import Iterable
from math import inf, isfinite

import numpy as np
from numpy.typing import ArrayLike

from acqd.errors import InputError
from acqd.trace import Array

INTERVAL_POINTS = 16  # the first points of a trace, whose spacing stands for all


def checked(time_s: ArrayLike, signal: ArrayLike, after_s: float = -inf) -> tuple[Array, Array]:
    """The block as arrays. A signal of NaN is a missing point, and is left out."""
    return checked_with_holes(time_s, signal, after_s)[:2]


def checked_with_holes(
    time_s: ArrayLike, signal: ArrayLike, after_s: float
) -> tuple[Array, Array, list[float]]:
    """The same, and the time of the last known point before each run of missing ones."""
    try:
        time, values = np.asarray(time_s, dtype=float), np.asarray(signal, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"time_s and signal must be numbers: {error}") from error
    if time.ndim == values.ndim == 0:
        time, values = time.reshape(1), values.reshape(1)
    if time.ndim != 1 or time.shape != values.shape:
        raise InputError(
            f"time_s has shape {time.shape} and signal {values.shape}; give one value for each time"
        )
    if len(time) and not (time[0] > after_s and time[-1] < inf and (time[1:] > time[:-1]).all()):
        wrong = int(np.argmin((time > np.append(after_s, time[:-1])) & np.isfinite(time)))
        raise InputError(
            f"time_s[{wrong}] is {time[wrong]:g}; each time must follow the one before"
        )
    known = np.isfinite(values)
    if known.all():
        return time, values, []
    if np.isinf(values).any():
        wrong = int(np.isinf(values).argmax())
        raise InputError(f"signal[{wrong}] is infinite; give a number, or NaN for a missing point")
    holes_s = time[:-1][known[:-1] & ~known[1:]].tolist()
    return time[known], values[known], holes_s if known[0] else [after_s, *holes_s]


def checked_segments(segments_s: Iterable[float]) -> list[float]:
    try:
        times_s = sorted(float(time_s) for time_s in segments_s)
    except (TypeError, ValueError) as error:
        raise InputError(f"segments_s must be a list of times: {error}") from error
    if not all(map(isfinite, times_s)):
        raise InputError(f"segments_s is {times_s}; each time must be finite")
    return times_s


def sample_interval(time_s: Array) -> float:
    first = time_s[:INTERVAL_POINTS]
    steps = sorted((first[1:] - first[:-1]).tolist())
    return float(steps[len(steps) // 2]) if steps else 1.0
