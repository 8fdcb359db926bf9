"""The ports log: what was on each inlet, from when on."""

from bisect import bisect_right
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import NamedTuple, Self

from acqd.calibration import columns
from acqd.errors import InputError
from acqd.validation import either

RUN_TYPES = ("air", "std", "cal", "zero", "blank", "tank")
_HEADER = ("date", "time", "port", "tank", "regulator", "type")


class Plumbing(NamedTuple):
    """One row. It holds until the next row of its port."""

    since: datetime
    port: int
    tank: str  # or the inlet's name, such as 90m
    regulator: str
    type: str


@dataclass(frozen=True)
class PortsLog:
    rows: tuple[Plumbing, ...] = ()

    def at(self, time: datetime, port: int | None) -> Plumbing | None:
        rows = self._by_port.get(port, [])
        index = bisect_right(rows, time, key=lambda row: row.since)
        return rows[index - 1] if index else None

    @cached_property
    def _by_port(self) -> dict[int | None, list[Plumbing]]:
        ports: dict[int | None, list[Plumbing]] = {}
        for row in sorted(self.rows):
            ports.setdefault(row.port, []).append(row)
        return ports

    @classmethod
    def from_text(cls, text: str, source: str = "ports log") -> Self:
        found: dict[tuple[datetime, int], tuple[int, Plumbing]] = {}
        spellings: dict[str, str] = {}  # a tank in other letter case is no change of tank
        for number, fields in columns.rows(text):
            if fields[0].lower() == _HEADER[0]:
                continue
            with columns.at_line(source, number):
                row = _read_row(fields)
                row = row._replace(tank=spellings.setdefault(row.tank.casefold(), row.tank))
                first, earlier = found.setdefault((row.since, row.port), (number, row))
                if earlier != row:
                    raise InputError(
                        f"line {first} has something else on port {row.port} at this time; "
                        "keep one of the two"
                    )
        return cls(tuple(sorted(row for _, row in found.values())))

    def to_text(self) -> str:
        rows = (
            (*columns.write_time(row.since), str(row.port), row.tank, row.regulator, row.type)
            for row in self.rows
        )
        return columns.write_table([_HEADER, *rows], commented_header=True)


def _read_row(fields: list[str]) -> Plumbing:
    if len(fields) == len(_HEADER) + 1 and fields[2] in (fields[1], "0000"):
        fields = fields[:2] + fields[3:]  # the GCWerks manual prints the time column twice
    if len(fields) != len(_HEADER):
        raise InputError(
            f"there are {len(fields)} columns; write {' '.join(_HEADER)}, with - for no regulator"
        )
    date, clock, port, tank, regulator, kind = fields
    if kind.lower() not in RUN_TYPES:
        raise InputError(f"the type is {kind!r}; it should be {either(RUN_TYPES)}")
    since = columns.read_time(date, clock)
    return Plumbing(since, columns.read_port(port), tank, regulator, kind.lower())
