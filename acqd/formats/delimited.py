"""CSV and its kin: a column of times, then a column for each channel."""

import csv
import logging
import math
import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from acqd.errors import InputError
from acqd.formats.points import check_time, without_missing
from acqd.formats.time_units import seconds_per_unit
from acqd.trace import Array, Recording, Trace

log = logging.getLogger(__name__)

# The comma comes last, because beside any other delimiter it is part of a name or a number.
DELIMITERS = "\t;,"
QUOTED_CHARACTERS = 30  # of a bad field: enough to find it, and the message stays one line
_NAME_AND_UNIT = re.compile(r"(.*?)\s*[(\[]([^()\[\]]+)[)\]]")


def read_delimited(text: str, source: str) -> Recording:
    lines = text.splitlines()
    start, first = next(_rows(lines, 0), (0, ""))
    delimiter = next((mark for mark in DELIMITERS if mark in first), None)
    header = _split(first, delimiter)
    if len(header) < 2:
        raise InputError(
            f"line {start + 1}: expected a time and a signal, as in 'time_s,signal', "
            f"but found {first[:QUOTED_CHARACTERS]!r}"
        )
    if _number(header[0]) is None:
        start += 1
    else:
        header = [""] * len(header)
    table = _table(lines, start, delimiter, len(header))
    check_time(
        table[:, 0], lambda row: f"line {next(islice(_rows(lines, start), row, None))[0] + 1}"
    )
    time_s = table[:, 0] * _seconds_per_unit(header[0], source)
    traces = (
        without_missing(Trace(time_s, table[:, column], name, unit), source)
        for column, (name, unit) in enumerate(_channels(header[1:]), 1)
    )
    return Recording(tuple(traces))


def _rows(lines: list[str], start: int) -> Iterator[tuple[int, str]]:
    """The lines that hold a row, each with its index."""
    for index, line in islice(enumerate(lines), start, None):
        if line.strip(DELIMITERS + " ") and not line.startswith("#"):
            yield index, line


def _split(line: str, delimiter: str | None) -> list[str]:
    if delimiter is None:
        return line.split()
    try:
        fields = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"not a table of times and signals: {error}") from error
    return [field.strip() for field in fields]


def _number(field: str) -> float | None:
    try:
        return float(field) if field else math.nan
    except ValueError:
        return None


def _table(lines: list[str], start: int, delimiter: str | None, columns: int) -> Array:
    if next(_rows(lines, start), None) is None:
        raise InputError("it has no rows of numbers below its header")
    try:
        table = np.loadtxt(lines[start:], delimiter=delimiter, comments=None, ndmin=2)
    except ValueError:
        pass  # the slow way below reads empty and quoted fields, and names the line of a fault
    else:
        if table.shape[1] == columns:
            return table
    return np.array([_row(lines, index, delimiter, columns) for index, _ in _rows(lines, start)])


def _row(lines: list[str], index: int, delimiter: str | None, columns: int) -> list[float]:
    fields = _split(lines[index], delimiter)
    if len(fields) != columns:
        cut = len(fields) < columns and index == len(lines) - 1
        cause = "the file is truncated" if cut else "not a table of times and signals"
        raise InputError(
            f"line {index + 1}: {cause}; expected {columns} values, found {len(fields)}"
        )
    numbers = []
    for field in fields:
        if (number := _number(field)) is None:
            raise InputError(f"line {index + 1}: {field[:QUOTED_CHARACTERS]!r} is not a number")
        numbers.append(number)
    return numbers


def _seconds_per_unit(label: str, source: str) -> float:
    if (seconds := seconds_per_unit(label)) is None:
        advice = "head the first column time_s, time_min or time_ms"
        log.warning("%s: time has no unit and is read as seconds; %s", source, advice)
    return seconds or 1.0


def _channels(labels: list[str]) -> list[tuple[str, str | None]]:
    """The name and unit of each signal column: "FID (pA)" is the channel FID, in pA."""
    channels: dict[str, str | None] = {}
    for number, label in enumerate(labels, 1):
        match = _NAME_AND_UNIT.fullmatch(label)
        name, unit = match.groups() if match else (label, None)
        name = name or ("signal" if len(labels) == 1 else f"signal{number}")
        if name in channels:
            raise InputError(f"two columns are called {name!r}; give each a name of its own")
        channels[name] = unit
    return list(channels.items())
