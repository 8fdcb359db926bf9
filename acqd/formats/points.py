"""What every reader checks before its points become a trace."""

import logging
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from acqd.errors import InputError
from acqd.formats import limits
from acqd.trace import Array, Trace

log = logging.getLogger(__name__)

FEWEST_POINTS = 2  # one point has no time axis


def check_time(time: Array, place: Callable[[int], str]) -> None:
    """Refuse times that do not rise. `place` says where a point stands in the file."""
    if not np.isfinite(time).all():
        raise InputError(f"{place(int(np.argmin(np.isfinite(time))))}: the time is missing")
    if (stalls := np.flatnonzero(time[1:] <= time[:-1])).size:
        index = int(stalls[0]) + 1
        step = f"{time[index]:.10g} follows {time[index - 1]:.10g}"
        raise InputError(f"{place(index)}: time must rise, but {step}")


def without_missing(trace: Trace, source: str) -> Trace:
    """Leave a gap in time for each value that is not a number, and say so."""
    limits.check_times(trace.time_s)
    limits.check_values(trace.signal, f"a value of {trace.channel}")
    present = np.isfinite(trace.signal)
    count = int(present.sum())
    if count < FEWEST_POINTS:
        held = "only one point" if count else "no points"
        raise InputError(f"{trace.channel} has {held}; a trace needs at least {FEWEST_POINTS}")
    if missing := present.size - count:
        first_s = trace.time_s[np.argmin(present)]
        message = "%s: %s lacks %d of %d values, the first at %g s; they are left as gaps"
        log.warning(message, source, trace.channel, missing, present.size, first_s)
    spans = missing_spans(trace.time_s, present)
    return Trace(trace.time_s[present], trace.signal[present], trace.channel, trace.unit, spans)


def missing_spans(time_s: Array, present: NDArray[np.bool_]) -> tuple[tuple[float, float], ...]:
    """The first and last time of each stretch of values that are not present."""
    edges = np.flatnonzero(np.diff(present, prepend=True, append=True))
    return tuple(zip(time_s[edges[::2]].tolist(), time_s[edges[1::2] - 1].tolist(), strict=True))
