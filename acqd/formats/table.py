"""Numbers in columns of text, with or without a header."""

import csv
import math
from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from acqd.errors import InputError
from acqd.trace import Array

# The comma comes last, because beside any other delimiter it is part of a name or a number.
DELIMITERS = "\t;,"
QUOTED_CHARACTERS = 30  # of a bad field: enough to find it, and the message stays one line


class Table(NamedTuple):
    header: list[str]  # blank where the text has none
    values: Array
    place: Callable[[int], str]  # where a row stands in the text


def parse_table(text: str) -> Table:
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
    return Table(
        header,
        _table(lines, start, delimiter, len(header)),
        lambda row: f"line {next(islice(_rows(lines, start), row, None))[0] + 1}",
    )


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
