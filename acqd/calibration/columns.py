"""What the text forms of the records share: columns, comments, dates and ports."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import UTC, datetime

from acqd.calibration.sheets import plain_lines
from acqd.errors import InputError

NOTHING = "-"  # fills a column that has no value
TWO_DIGIT_YEARS = range(1969, 2069)  # as POSIX reads them

_FIELD = re.compile(r'"([^"]*)"|(#.*)|(\S+)')


def fields(line: str) -> list[str]:
    """The columns before any comment. Double quotes hold a name that has spaces."""
    return [quoted or bare for quoted, comment, bare in _FIELD.findall(line) if not comment]


def lines(text: str) -> Iterator[tuple[int, str]]:
    return enumerate(plain_lines(text), 1)


def rows(text: str) -> Iterator[tuple[int, list[str]]]:
    """Line numbers and columns, without comments, blank lines and rules of dashes."""
    for number, line in lines(text):
        if "".join(found := fields(line)).strip("-"):
            yield number, found


@contextmanager
def at_line(source: str, number: int) -> Iterator[None]:
    """Give a complaint its place."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}, line {number}: {error}") from None


def read_time(date: str, clock: str) -> datetime:
    written = f"{date} {clock}"
    if re.fullmatch(r"\d{4}([-/.])\d\d\1\d\d", date):  # with the year first, the order is sure
        date = re.sub(r"\D", "", date)
    if match := re.fullmatch(r"(\d\d?):(\d\d)(:00)?", clock):
        clock = match[1].zfill(2) + match[2]
    if re.fullmatch(r"(\d\d)?\d{6} \d{4}", f"{date} {clock}"):
        year = int(date[:-4])
        if len(date) == len("yymmdd"):
            year = next(full for full in TWO_DIGIT_YEARS if full % 100 == year)
        month, day, hour, minute = map(int, (date[-4:-2], date[-2:], clock[:2], clock[2:]))
        with suppress(ValueError):
            return datetime(year, month, day, hour, minute, tzinfo=UTC)
    raise InputError(f"'{written}' is not a date and time; write yymmdd hhmm, as 130601 0000")


def write_time(time: datetime) -> tuple[str, str]:
    time = time.astimezone(UTC)
    year = f"{time:%y}" if time.year in TWO_DIGIT_YEARS else f"{time.year:04}"
    return f"{year}{time:%m%d}", f"{time:%H%M}"


def read_port(text: str) -> int:
    if not re.fullmatch(r"\d{1,9}", text):
        raise InputError(f"the port is {text!r}; it should be a whole number")
    return int(text)


def write_table(table: Iterable[Sequence[str]], *, commented_header: bool) -> str:
    """Aligned columns. The first row is the header."""
    cells = [[f'"{c}"' if re.search(r"[\s,;]|^#|^$", c) else c for c in row] for row in table]
    if commented_header:
        cells[0][0] = f"#{cells[0][0]}"
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "".join("  ".join(map(str.ljust, row, widths)).rstrip() + "\n" for row in cells)
