"""Where a table's numbers begin, what parts its columns, and what they are called."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from acqd.errors import InputError
from acqd.formats.headings import is_time_unit, names_axis
from acqd.formats.hints import Hints
from acqd.text.cells import split
from acqd.text.numbers import is_number

QUOTED_CHARACTERS = 30  # of a bad field: enough to find it, and the message stays one line
TITLE_ROWS = 1000  # vendors print a method above the points, but never one so long

_HEADING = re.compile(r'"([^"]*)"|(\S+(?: [(\[][^()\[\]]*[)\]])?)')  # "Time (min)" is one
_ERROR_CELL = re.compile(r"#(n/a|nv|div/0!|value!|num!|ref!)(\W|$)", re.IGNORECASE)  # no comment


class Layout(NamedTuple):
    start: int  # the index of the first line of numbers
    delimiter: str | None  # None for blanks
    header: list[str]  # blank where the text has none


def rows(lines: list[str], start: int = 0) -> Iterator[tuple[int, str]]:
    """The lines that are neither empty nor comments, each with its index."""
    for index, line in islice(enumerate(lines), start, None):
        bare = line.strip('\t;, "\u00a0')
        if bare and (bare[0] != "#" or _ERROR_CELL.match(bare)):
            yield index, line


def find_layout(lines: list[str], hints: Hints) -> Layout:
    head = list(islice(rows(lines), TITLE_ROWS))
    first = next((at for at in range(len(head)) if _begins_table(head, at, hints)), None)
    if first is None:
        raise InputError(_no_numbers(head))
    start, line = head[first]
    above = [text for _, text in head[max(first - 2, 0) : first]]
    delimiter = _delimiter(line, hints)
    if hints.rate_hz and delimiter == "," and not hints.decimal and is_number(line.strip()):
        delimiter = _comma_or_none(head[first:], above)
    width = len(split(line, delimiter))
    if above and _is_a_faulty_row(above, delimiter, width):
        start, above = head[first - 1][0], above[:-1]
    header = _header(above, delimiter, width) or _commented_header(lines[:start], delimiter, width)
    return Layout(start, delimiter, header or [""] * width)


def _delimiter(line: str, hints: Hints) -> str | None:
    """The comma comes last, because beside any other delimiter it is part of a number."""
    bare = re.sub(r'"[^"]*"', '"', line)
    if found := next((mark for mark in "\t;|" if mark in bare), None):
        return found
    blanks_part_it = re.search(r'[\d"] +[-+\d"]', bare)
    part_of_number = hints.decimal_mark == "," and '"' not in bare
    return "," if "," in bare and not blanks_part_it and not part_of_number else None


def _is_numbers(line: str, hints: Hints) -> bool:
    fields = split(line, _delimiter(line, hints))
    return all(map(is_number, fields)) and bool(re.search(r"\d|^nan$|^#?n/?a$", line.lower()))


def _begins_table(head: list[tuple[int, str]], at: int, hints: Hints) -> bool:
    """A lone number above a header, such as a year or a count, is a title."""
    line = head[at][1]
    if not _is_numbers(line, hints):
        return False
    if sum(map(bool, split(line, _delimiter(line, hints)))) > 1:
        return True
    return not any(names_axis(text) for _, text in head[at + 1 : at + 4])


def _no_numbers(head: list[tuple[int, str]]) -> str:
    for index, line in head:
        if re.match(r'[\s"]*[-+.]?\d', line):
            fields = split(line, _delimiter(line, Hints()))
            bad = next((field for field in fields if not is_number(field)), line)
            return f"line {index + 1}: {bad[:QUOTED_CHARACTERS]!r} is not a number"
    return "not a table of times and signals: it has no rows of numbers"


def _comma_or_none(body: list[tuple[int, str]], above: list[str]) -> str | None:
    """Without times, "1,5" is two signals or one. Only a header or another row can tell."""
    if above:
        return "," if len(split(above[-1], ",")) == 2 else None
    if any("," not in line for _, line in body):
        return None
    raise InputError(
        f"line {body[0][0] + 1}: {body[0][1][:QUOTED_CHARACTERS]!r} may be one number or two; "
        "give --decimal comma for one, or --decimal point for two"
    )


def _is_a_faulty_row(above: list[str], delimiter: str | None, width: int) -> bool:
    """A first row with a typing error must be reported, not taken for the header."""
    fields = split(above[-1], delimiter)
    if len(fields) != width or names_axis(fields[0]):
        return False
    if all(map(is_number, fields)) or (is_number(fields[0]) and re.search(r"\d", fields[0])):
        return True
    return len(above) > 1 and names_axis(above[0]) and width > 1 and all(map(is_number, fields[1:]))


def _header(above: list[str], delimiter: str | None, width: int) -> list[str] | None:
    if not above:
        return None
    names = _names(above[-1], delimiter, width)
    if len(above) > 1 and any(map(is_time_unit, names[:2])):
        over = _names(above[0], delimiter, width)
        if len(over) == len(names) and any(map(names_axis, over)):  # names, then a row of units
            units = (unit.strip("()[]-") for unit in names)
            return [f"{n} ({unit})" if unit else n for n, unit in zip(over, units, strict=True)]
    return names if len(names) == width or (len(names) > 1 and names_axis(names[0])) else None


def _commented_header(above: list[str], delimiter: str | None, width: int) -> list[str] | None:
    """As NumPy and gnuplot have it."""
    last = next((line for line in reversed(above) if line.strip()), "")
    names = _names(last.lstrip("# "), delimiter, width)
    return names if len(names) == width and names_axis(names[0]) else None


def _names(line: str, delimiter: str | None, width: int) -> list[str]:
    if delimiter is not None:
        return split(line, delimiter)
    for names in (re.split(r"\s{2,}", line.strip()), re.split(r"(?<=[)\]])\s+", line.strip())):
        if len(names) == width:
            return [name.strip('"') for name in names]
    return [quoted or bare for quoted, bare in _HEADING.findall(line)]
