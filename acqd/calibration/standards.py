"""The standards file: each tank's concentrations, their uncertainties and their drift."""

import math
from bisect import bisect_right
from dataclasses import dataclass, field
from datetime import datetime
from functools import cache, cached_property
from typing import NamedTuple, Self

from acqd.calibration import columns
from acqd.calibration.series_names import fallbacks
from acqd.errors import InputError
from acqd.text.numbers import MISSING, decimal_mark, is_number
from acqd.text.numbers import number as read_number

_TANK, _DATE, _TIME = "tank", "date", "time"
_SD = "_sd"  # ends the name of a column of standard uncertainties
_UNKNOWN = {columns.NOTHING, "nan", *MISSING}


class TankValue(NamedTuple):
    value: float
    uncertainty: float  # one standard deviation, in the value's unit; 0 if none is given


class Assay(NamedTuple):
    """One compound in one row. An undated value holds for ever."""

    tank: str
    compound: str
    time: datetime | None
    value: float
    uncertainty: float = 0.0


@dataclass(frozen=True)
class Standards:
    """Names of tanks and compounds match in any letter case."""

    rows: tuple[Assay, ...] = ()
    header: tuple[str, ...] = field(default=(), compare=False)  # keeps the file's order of columns

    def at(self, tank: str | None, compound: str, time: datetime) -> TankValue | None:
        """Linear between dated rows, and level before the first and after the last."""
        assays = self.assays(tank, compound)
        if len(assays) <= 1:
            return TankValue(assays[0].value, assays[0].uncertainty) if assays else None
        times_s = [_seconds(assay) for assay in assays]
        index = min(max(bisect_right(times_s, time.timestamp()), 1), len(assays) - 1)
        share = (time.timestamp() - times_s[index - 1]) / (times_s[index] - times_s[index - 1])
        share, old, new = min(max(share, 0), 1), assays[index - 1], assays[index]
        return TankValue(
            old.value + share * (new.value - old.value),
            old.uncertainty + share * (new.uncertainty - old.uncertainty),
        )

    def assays(self, tank: str | None, compound: str) -> list[Assay]:
        """The rows behind a value, oldest first."""
        keys = (((tank or "").casefold(), name) for name in fallbacks(compound))
        return next((self._series[key] for key in keys if key in self._series), [])

    @property
    def compounds(self) -> list[str]:
        names = dict.fromkeys(row.compound for row in self.rows)
        return [name for name in dict.fromkeys((*self.header, *names)) if name in names]

    @cached_property
    def _series(self) -> dict[tuple[str, str], list[Assay]]:
        series: dict[tuple[str, str], list[Assay]] = {}
        for row in sorted(self.rows, key=_seconds):
            series.setdefault((row.tank.casefold(), row.compound.casefold()), []).append(row)
        return series

    @classmethod
    def from_text(cls, text: str, source: str = "standards file") -> Self:
        header: list[str] = []
        series: dict[tuple[str, str], dict[datetime | None, Assay]] = {}
        figures = "\n".join(f for _, row in columns.rows(text) for f in row[1:] if is_number(f))
        mark = cache(lambda: decimal_mark(figures, "write it with a decimal point, or none"))
        for number, line in columns.lines(text):
            fields = columns.fields(line if header else line.lstrip("# \t"))
            if not header and line.lstrip().startswith("#") and not _is_the_header(text, number):
                continue
            with columns.at_line(source, number):
                if not "".join(fields).strip("-"):
                    continue
                if not header:
                    header = _read_header(fields)
                    continue
                for assay in _read_row(header, fields, mark()):
                    _add(series.setdefault((assay.tank.casefold(), assay.compound), {}), assay)
        assays = [assay for dated in series.values() for assay in dated.values()]
        tanks = list(dict.fromkeys(tank for tank, _ in series))
        assays.sort(key=lambda a: (tanks.index(a.tank.casefold()), _seconds(a), a.compound))
        return cls(tuple(assays), tuple(header))

    def to_text(self) -> str:
        rows: dict[tuple[str, datetime | None], dict[str, str]] = {}
        for assay in self.rows:
            row = rows.setdefault((assay.tank, assay.time), {_TANK: assay.tank})
            row[assay.compound] = _write_number(assay.value)
            if assay.time:
                row[_DATE], row[_TIME] = columns.write_time(assay.time)
            if assay.uncertainty:
                row[assay.compound + _SD] = _write_number(assay.uncertainty)
        optional = [_DATE, _TIME, *(name + end for name in self.compounds for end in ("", _SD))]
        header = [_TANK, *(name for name in optional if any(name in r for r in rows.values()))]
        table = ([row.get(name, columns.NOTHING) for name in header] for row in rows.values())
        return columns.write_table([header, *table], commented_header=False)


def _seconds(assay: Assay) -> float:
    return assay.time.timestamp() if assay.time else -math.inf


def _is_the_header(text: str, number: int) -> bool:
    """Whether this comment is the header: the last to begin with "tank", and no other follows."""
    candidate = None
    for index, line in columns.lines(text):
        if [word.lower() for word in columns.fields(line.lstrip("# \t"))[:1]] == [_TANK]:
            candidate = index
        if columns.fields(line):
            break
    return candidate == number


def _read_header(fields: list[str]) -> list[str]:
    names = [name.casefold() for name in fields]
    if names[0] != _TANK:
        raise InputError("the header is missing; begin with a line such as: tank co2 ch4")
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"two columns are named {twice[0]}; keep one")
    spelling = dict(zip(names, fields, strict=True)) | {n: n for n in (_TANK, _DATE, _TIME)}
    for name in names:
        if name.endswith(_SD):
            if (compound := name.removesuffix(_SD)) not in names:
                raise InputError(f"{name} is the uncertainty of {compound}, which has no column")
            spelling[name] = spelling[compound] + _SD
    return [spelling[name] for name in names]


def _read_row(header: list[str], fields: list[str], mark: str) -> list[Assay]:
    if len(fields) != len(header):
        raise InputError(
            f"there are {len(fields)} columns and the header has {len(header)}; write - for a "
            "missing value, and double quotes round a name that has spaces"
        )
    if fields[0] == columns.NOTHING:
        raise InputError("the tank has no name; give one in every row")
    cells = {n: f for n, f in zip(header[1:], fields[1:], strict=True) if f.lower() not in _UNKNOWN}
    date, clock = cells.pop(_DATE, None), cells.pop(_TIME, None)
    time = columns.read_time(date or columns.NOTHING, clock or "0000") if date or clock else None
    numbers = {name: _read_number(name, cell, mark) for name, cell in cells.items()}
    for name in numbers:
        if name.removesuffix(_SD) not in numbers:
            raise InputError(f"{name} is given without a value of {name.removesuffix(_SD)}")
    return [
        Assay(fields[0], name, time, value, numbers.get(name + _SD, 0.0))
        for name, value in numbers.items()
        if not name.endswith(_SD)
    ]


def _add(dated: dict[datetime | None, Assay], assay: Assay) -> None:
    differs = dated.setdefault(assay.time, assay)._replace(tank=assay.tank) != assay
    if differs or (None in dated and len(dated) > 1):
        raise InputError(
            f"{assay.tank} already has a value of {assay.compound}; keep one, or, for a tank that "
            "drifts, give each of its rows another date in a column named date"
        )


def _read_number(name: str, text: str, mark: str) -> float:
    number = read_number(text, mark)
    if number is None or not 0 <= number < math.inf:
        raise InputError(f"{name} is {text!r}; write a number of 0 or more, such as 1871.4, or -")
    return number


def _write_number(number: float) -> str:
    return repr(float(number)).removesuffix(".0")
