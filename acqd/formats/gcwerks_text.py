"""GCWerks' generic chromatogram: a name, a rate, then a row of integers for each point."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from math import inf

import numpy as np

from acqd.errors import InputError
from acqd.formats import limits
from acqd.formats.points import without_missing
from acqd.trace import Array, Recording, Trace

_HEADER = re.compile(r"\s*name[ \t]+(\S+)\s+hz[ \t]+(\S+)", re.IGNORECASE)
_NAME = re.compile(r"(\d{6}\.\d{4})(?:\.(.+))?")
LARGEST_INTEGER = 2**31 - 1  # GCWerks' own limit is not published; this is that of a C int
SAME_TIME_S = 1e-9  # far above rounding, far below any clock
JITTER_STEPS = 0.1  # times that were rounded when they were saved stray this far from their grid
LARGEST_POWER = 9  # of ten, as a scale to suggest


def is_gcwerks_text(text: str) -> bool:
    return _HEADER.match(text) is not None


def read_gcwerks_text(text: str, source: str) -> Recording:
    header = _HEADER.match(text)
    if header is None:
        raise InputError("a GCWerks chromatogram begins with the lines 'name ...' and 'hz ...'")
    line = len(header[0].splitlines())
    rate_hz = _number(header[2], line)
    if not SAME_TIME_S < rate_hz < inf:
        raise InputError(f"line {line}: hz is {header[2][:30]}; it should be points a second")
    values = _values(text.splitlines()[line:], line + 1)
    time_s = np.arange(len(values), dtype=np.float64) / rate_hz
    count = values.shape[1]
    names = ["signal"] if count == 1 else [f"signal{n + 1}" for n in range(count)]
    traces = (Trace(time_s, values[:, n].copy(), name) for n, name in enumerate(names))
    return Recording(tuple(without_missing(each, source) for each in traces), *_label(header[1]))


def _label(name: str) -> tuple[datetime | None, str | None]:
    """The time, and what follows it as the sample: a port, or a type and a port."""
    if match := _NAME.fullmatch(name):
        with suppress(ValueError):
            return datetime.strptime(match[1], "%y%m%d.%H%M").replace(tzinfo=UTC), match[2]
    return None, name


def _values(lines: list[str], first_line: int) -> Array:
    rows = [(number, line) for number, line in enumerate(lines, first_line) if line.strip()]
    if not rows:
        raise InputError("it has no rows of numbers below its header")
    count = len(rows[0][1].split())
    limits.check_channels(count)
    limits.check_points(count * len(rows))
    values: list[float] = []
    for number, line in rows:
        if len(fields := line.split()) != count:
            raise InputError(f"line {number}: expected {count} values, found {len(fields)}")
        values += [_number(field, number) for field in fields]
    return np.reshape(values, (-1, count))


def _number(field: str, line: int) -> float:
    try:
        return float(field)
    except ValueError:
        raise InputError(f"line {line}: {field[:30]!r} is not a number") from None


def to_gcwerks_text(
    traces: Sequence[Trace],
    name: str,
    note: Callable[[str], None],
    scale: float | None = None,
    resample_hz: int | None = None,
) -> bytes:
    """Signals are changed only as `scale` and `resample_hz` ask, and `note` is told how."""
    rate_hz = resample_hz or _whole_rate_hz(traces)
    if resample_hz:
        values = _resampled(traces, rate_hz, note)
    else:
        values = np.column_stack([trace.signal for trace in traces])
        grid_s = np.arange(len(values)) / rate_hz
        if (shift_s := max(abs(each.time_s - grid_s).max() for each in traces)) > SAME_TIME_S:
            note(f"times count from 0 at {rate_hz} Hz, which moves them by up to {shift_s:.3g} s")
    rows = (" ".join(map(str, row)) + " \n" for row in _integers(values, scale, note).tolist())
    return "".join([f"name {name}\nhz {rate_hz}\n", *rows]).encode()


def _whole_rate_hz(traces: Sequence[Trace]) -> int:
    time_s = traces[0].time_s
    rate_hz = max(1, round(1 / float(np.median(np.diff(time_s)))))
    for trace in traces:
        steps = trace.time_s * rate_hz - np.arange(trace.time_s.size)
        even = np.ptp(steps) <= JITTER_STEPS and abs(steps[0]) <= 1 + JITTER_STEPS
        if not even or trace.time_s.size != time_s.size:
            raise InputError(
                "GCWerks' text needs all channels at one whole rate, from 0 s and without gaps, "
                f"and {trace.channel} is not; give --resample {rate_hz} to interpolate"
            )
    return rate_hz


def _resampled(traces: Sequence[Trace], rate_hz: int, note: Callable[[str], None]) -> Array:
    last_s = max(float(trace.time_s[-1]) for trace in traces)
    count = int((last_s + SAME_TIME_S) * rate_hz) + 1
    if count < 2:
        raise InputError(f"it ends at {last_s:g} s, too soon for two points at {rate_hz} Hz")
    limits.check_points(count * len(traces))
    grid_s = np.arange(count) / rate_hz
    note(f"the points are interpolated at {rate_hz} Hz from 0 s, also across any gap")
    return np.column_stack([np.interp(grid_s, each.time_s, each.signal) for each in traces])


def _integers(
    values: Array, scale: float | None, note: Callable[[str], None]
) -> np.typing.NDArray[np.int64]:
    """The scale is never chosen here: one that varied from run to run would spoil a series."""
    largest = float(abs(values).max())
    fits = largest * (scale or 1) <= LARGEST_INTEGER
    if not fits or (scale is None and (values != np.rint(values)).any()):
        raise InputError(
            "GCWerks' text holds 32-bit integers, and this signal does not fit them; give "
            f"--scale {_suggested_scale(values, largest):g}, the same for all runs of a series"
        )
    whole = np.rint(values * (scale or 1))
    if scale is not None:
        error = float(abs(whole / scale - values).max())
        rounded = f" and rounded, by up to {error:.3g} of its unit" if error else ""
        note(f"the signal is multiplied by {scale:g}{rounded}")
    return whole.astype(np.int64)


def _suggested_scale(values: Array, largest: float) -> float:
    """The least power of ten that loses nothing, or else the greatest that fits."""
    top = min(LARGEST_POWER, int(np.floor(np.log10(LARGEST_INTEGER) - np.log10(largest))))
    exact = (power for power in range(top) if (np.round(values, power) == values).all())
    return 10.0 ** next(exact, top)
