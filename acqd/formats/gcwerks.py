"""GCWerks' two export layouts: concentrations (.C) and daily precisions (.precisions.C).

Their readers split at blanks, so a blank within a name becomes an underscore, and a value that is
too wide for its column moves the rest of the line rather than touch its neighbour.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime
from typing import NamedTuple

UNKNOWN = "--"
_NO_TIME = "--   -- --  -- --"
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
# Below this the layouts' fixed decimals would leave a value fewer than four digits, or a standard
# deviation fewer than two, so it is written with an exponent.
_SMALLEST_VALUE, _SMALLEST_STD_DEV = 1.0, 1e-4


class Species(NamedTuple):
    name: str
    unit: str | None
    scale: str | None


class Sample(NamedTuple):
    time: datetime  # UTC
    inlet: str | None
    standard: str | None
    values: Mapping[str, tuple[float | None, str]]  # by species, each with its flag or ""


def concentration_lines(
    site: str, species: Sequence[Species], samples: Iterable[Sample], created: datetime
) -> Iterator[str]:
    """A flagged value is written as nan, with its flag in the first of the four places."""
    yield _created(created)
    yield site
    for title, words in (
        ("Scale:", [each.scale for each in species]),
        ("Unit:", [each.unit for each in species]),
    ):
        yield _line(title, _NO_TIME, _NO_TIME, None, None, [(word, UNKNOWN) for word in words])
    names = [(each.name, "Flag") for each in species]
    yield _line("Year", "yyyy mm dd  hh mi", "ryyy rm rd  rh ri", "Inlet", "Standard", names)
    for sample in samples:
        year, time = f"{_decimal_year(sample.time):.6f}", f"{sample.time:%Y %m %d  %H %M}"
        cells = [_cell(*sample.values.get(each.name, (None, ""))) for each in species]
        yield _line(year, time, time, sample.inlet, sample.standard, cells)


def precision_lines(
    names: Sequence[str],
    days: Mapping[date, Mapping[str, tuple[float | None, int]]],
    created: datetime,
) -> Iterator[str]:
    """`days` holds, by species, the standard deviation and the number of standards."""
    yield f"# {_created(created)}"
    yield (
        "# Standard reported (area or height) CONCENTRATION standard deviations with 3-sigma filter"
    )
    yield "#"
    yield "#       " + "".join(_centred(_word(name)) for name in names)
    yield "# Date " + "         s   n" * len(names) + " "
    for day in sorted(days):
        pairs = (days[day].get(name, (None, 0)) for name in names)
        cells = (f" {_number(s, 5, _SMALLEST_STD_DEV):>9} {n:3d}" for s, n in pairs)
        yield f" {day:%y%m%d}{''.join(cells)} "


def _line(
    year: str,
    time: str,
    run_time: str,
    inlet: str | None,
    standard: str | None,
    cells: Iterable[tuple[str | None, str]],
) -> str:
    rest = "".join(f" {_word(value):>12} {flag:>4}" for value, flag in cells)
    return f"{year:>11}  {time}  {run_time} {_word(inlet):>13} {_word(standard):>12}{rest} "


def _cell(value: float | None, flag: str) -> tuple[str, str]:
    return _number(None if flag else value, 3, _SMALLEST_VALUE), f"{flag:-<4}"


def _number(value: float | None, places: int, smallest: float) -> str:
    if value is None or not math.isfinite(value):
        return "nan"
    return f"{value:.3e}" if 0 < abs(value) < smallest else f"{value:.{places}f}"


def _centred(name: str) -> str:
    return f"{' ' * (7 - len(name) // 2)}{name} ".ljust(14)


def _word(text: str | None) -> str:
    return "_".join((text or "").split()) or UNKNOWN


def _created(time: datetime) -> str:
    return f"Created: {time:%d} {_MONTHS[time.month - 1]} {time:%y %H:%M} GMT"


def _decimal_year(time: datetime) -> float:
    start, end = (datetime(year, 1, 1, tzinfo=time.tzinfo) for year in (time.year, time.year + 1))
    return time.year + (time - start) / (end - start)
