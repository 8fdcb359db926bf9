"""Records that a spreadsheet saved, rewritten line for line as columns between blanks."""

import re

from acqd.text.cells import split
from acqd.text.decoding import END_OF_FILE
from acqd.text.numbers import is_number

# The header or the first dated row, and what follows its first column.
_FIRST = re.compile(r'[\s"#]*(?:(tank|date)|\d[\d./-]{4,})"? *([,;\t ]|$)', re.IGNORECASE)
_DATE_OR_CLOCK = re.compile(r"\d{1,8}")
_PORTS_COLUMNS = 6  # range flags have one more, and a second date and time


def plain_lines(text: str) -> list[str]:
    """Title rows become empty, so that every line keeps its number."""
    lines = re.split(r"\r\n|\r|\n", text.lstrip("\ufeff").replace(END_OF_FILE, ""))
    starts = [at for at, line in enumerate(lines) if _FIRST.match(line)]
    first = next((at for at in starts if not _is_comment(lines[at])), None)
    if first is None and not starts:
        return lines
    first = starts[-1] if first is None else first
    delimiter = _delimiter(lines[first:])
    if delimiter:
        lines = _rewritten(lines, delimiter, first)
    return ["" if at < first and _is_title(line) else line for at, line in enumerate(lines)]


def _is_comment(line: str) -> bool:
    return line.lstrip('" \t').startswith("#")


def _is_title(line: str) -> bool:
    """Never a mistyped row, which must be reported: that has numbers after its first column."""
    numbers = [is_number(word) for word in line.split()[1:] if word != "-"]
    return not _is_comment(line) and sum(numbers) < 2 and not (numbers and all(numbers))


def _delimiter(lines: list[str]) -> str | None:
    mark = match[2] if (match := _FIRST.match(lines[0])) else None
    if mark != "\t":
        return mark if mark in (",", ";") else None
    # People also align columns with runs of tabs; a spreadsheet puts as many in every row.
    body = [line for line in lines if line.strip() and not _is_comment(line)]
    even = len({line.count("\t") for line in body}) == 1
    return mark if even and len({len(line.split()) for line in body}) > 1 else None


def _rewritten(lines: list[str], delimiter: str, first: int) -> list[str]:
    table = [split(line, delimiter) for line in lines]
    body = (row for row in table[first:] if row and not row[0].startswith("#"))
    width = max((n for row in body for n, cell in enumerate(row, 1) if cell), default=0)
    header = [cell.lower().lstrip("# ") for cell in table[first]]
    if header[0] != "tank":  # a ports log or range flags, whose columns are fixed
        header = ["date", "time", *(["date", "time"] if width > _PORTS_COLUMNS else [])]
    return [_line(row[:width] if at >= first else row, header) for at, row in enumerate(table)]


def _line(cells: list[str], header: list[str]) -> str:
    if not any(cells) or cells[0].startswith("#"):
        return " ".join(cells)
    for n, (cell, name) in enumerate(zip(cells, header, strict=False)):
        if name in ("date", "time") and _DATE_OR_CLOCK.fullmatch(cell):
            # A spreadsheet takes these for numbers, and drops their leading zeros.
            cells[n] = cell.zfill(len("hhmm") if name == "time" else len("yymmdd"))
    return " ".join(f'"{cell}"' if re.search(r"\s|^#", cell) else cell or "-" for cell in cells)
