"""NOAA's text traces: lines of date, port, rate and counts, then one value a line."""

import re
from datetime import UTC, datetime
from itertools import islice

import numpy as np

from acqd.errors import InputError
from acqd.formats.errors import Incomplete
from acqd.formats.layout import rows
from acqd.formats.points import without_missing
from acqd.formats.table import table_of
from acqd.trace import Recording, Trace

HEADER_LINES = 4
_HEADER = re.compile(
    r"(?P<date>\d{4}( \d\d?){5})( \d+)?\n(?P<port>\d{1,9})\n(?P<rate>\d{1,9}(\.\d*)?)\n"
    r"(?P<channels>\d{1,9}) (?P<count>\d{1,18})"
)


def is_trace(lines: list[str]) -> bool:
    return _header(lines)[0] is not None


def read_trace(lines: list[str], source: str) -> Recording:
    header, start = _header(lines)
    assert header is not None
    rate_hz, count = float(header["rate"]), int(header["count"])
    if int(header["channels"]) != 1 or not rate_hz:
        raise InputError(
            f"its header gives {header['channels']} channels at {rate_hz:g} Hz; acqd reads NOAA "
            "traces of one channel, at a rate above 0"
        )
    held = sum(1 for _ in rows(lines, start))
    if held != count:
        kind = Incomplete if held < count else InputError
        raise kind(f"its header promises {count} values, but it holds {held}; copy it again")
    values = table_of([""] * start + lines[start:]).values
    if values.shape != (count, 1):
        raise InputError(f"line {start + 1}: expected one value a line from here on")
    trace = without_missing(Trace(np.arange(count) / rate_hz, values[:, 0]), source)
    return Recording((trace,), _started(header["date"]), details={"port": int(header["port"])})


def _header(lines: list[str]) -> tuple[re.Match[str] | None, int]:
    """And the index of the line after it."""
    head = list(islice(rows(lines), HEADER_LINES))
    text = "\n".join(" ".join(line.split()) for _, line in head)
    return _HEADER.fullmatch(text), head[-1][0] + 1 if head else 0


def _started(date: str) -> datetime:
    try:
        return datetime.strptime(date, "%Y %m %d %H %M %S").replace(tzinfo=UTC)
    except ValueError:
        raise InputError(f"{date!r} in its header is not a date and time") from None
