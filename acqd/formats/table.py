"""Numbers in columns of text, with or without a header."""

import math
from collections.abc import Callable
from itertools import islice
from typing import NamedTuple

import numpy as np

from acqd.errors import InputError
from acqd.formats import limits
from acqd.formats.hints import NO_HINTS, Hints
from acqd.formats.layout import QUOTED_CHARACTERS, Layout, find_layout, rows
from acqd.formats.text import lines_of
from acqd.text.cells import split
from acqd.text.numbers import decimal_mark, number, shows_decimal
from acqd.trace import Array

_SETTLE_MARK = "give --decimal comma or --decimal point"


class Table(NamedTuple):
    header: list[str]  # blank where the text has none
    values: Array
    place: Callable[[int], str]  # where a row stands in the text
    doubt: str | None = None  # for the reader to warn of


def parse_table(text: str, hints: Hints = NO_HINTS) -> Table:
    return table_of(lines_of(text), hints)


def table_of(lines: list[str], hints: Hints = NO_HINTS) -> Table:
    layout = find_layout(lines, hints)
    limits.check_channels(len(layout.header) - 1)
    limits.check_points((len(lines) - layout.start) * (len(layout.header) - 1))
    values, doubt = _values(lines, layout, hints)
    if hints.rate_hz and values.shape[1] == 1:
        values = _with_empty_rows(values, lines, layout.start)
    # Spreadsheets pad a table with empty columns.
    used = [n for n, name in enumerate(layout.header) if name or not np.isnan(values[:, n]).all()]
    if 0 < len(used) < values.shape[1]:
        layout, values = layout._replace(header=[layout.header[n] for n in used]), values[:, used]

    def place(row: int) -> str:
        return f"line {next(islice(rows(lines, layout.start), row, None))[0] + 1}"

    return Table(layout.header, values, place, doubt)


def _values(lines: list[str], layout: Layout, hints: Hints) -> tuple[Array, str | None]:
    body, mark = lines[layout.start :], hints.decimal_mark
    values = None if mark == "," else _quickly(body, layout)
    if values is not None:
        return values, None if mark else _doubt(body, layout)
    if layout.delimiter == ",":
        numbers = "\n".join("\t".join(split(row, ",")) for _, row in rows(body) if '"' in row)
    else:
        numbers = "\n".join(row for _, row in rows(body))
    mark = mark or decimal_mark(numbers, _SETTLE_MARK)
    if mark == "," and layout.delimiter != "," and "." not in numbers:
        values = _quickly(numbers.replace(",", ".").split("\n"), layout)
    if values is None:
        values = np.array([_row(lines, at, layout, mark) for at, _ in rows(lines, layout.start)])
    return values, None if hints.decimal or mark == "," else _doubt(body, layout)


def _quickly(body: list[str], layout: Layout) -> Array | None:
    """None leaves it to the slow way, which reads more spellings and names the line of a fault."""
    try:
        values = np.loadtxt(body, delimiter=layout.delimiter, comments=None, ndmin=2)
    except ValueError:
        return None
    return values if values.shape[1] == len(layout.header) else None


def _doubt(body: list[str], layout: Layout) -> str | None:
    """Semicolons come from the countries where a point parts thousands."""
    if layout.delimiter != ";" or "." not in (numbers := "\n".join(body)):
        return None
    if shows_decimal(numbers, "."):
        return None
    return f"its points are read as decimal marks, but may part thousands; {_SETTLE_MARK}"


def _row(lines: list[str], index: int, layout: Layout, mark: str) -> list[float]:
    fields, columns = split(lines[index], layout.delimiter), len(layout.header)
    if not any(fields[columns:]):
        del fields[columns:]
    if len(fields) < columns and not any(layout.header[len(fields) :]):
        padding = split(lines[layout.start], layout.delimiter)[len(fields) :]
        fields += [] if any(padding) else [""] * (columns - len(fields))
    if len(fields) != columns:
        cut = len(fields) < columns and index == len(lines) - 1
        cause = "the file is truncated" if cut else "not a table of times and signals"
        raise InputError(
            f"line {index + 1}: {cause}; expected {columns} values, found {len(fields)}"
        )
    numbers = []
    for field in fields:
        if (value := number(field, mark)) is None:
            why = f" with the decimal mark {mark!r}" if {".", ","} & set(field) else ""
            raise InputError(
                f"line {index + 1}: {field[:QUOTED_CHARACTERS]!r} is not a number{why}"
            )
        numbers.append(value)
    return numbers


def _with_empty_rows(values: Array, lines: list[str], start: int) -> Array:
    """In a lone column an empty row is a missing value: to skip it would shift all later times.

    Empty rows between all the values are only double spacing.
    """
    body = [line for line in lines[start:] if not line.startswith("#") or any(rows([line]))]
    at = np.array([index for index, _ in rows(body)])
    if at.size < 2 or (np.diff(at) > 1).all():
        return values
    spread = np.full((at[-1] + 1, 1), math.nan)
    spread[at] = values
    return spread
