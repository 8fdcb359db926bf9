"""The range-flags file: flags on whole periods, which may end in the future."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple, Self

from acqd.calibration import columns
from acqd.errors import InputError

FLAGS = ("F", "U")  # a flyer, left out of results; unflagged, and so kept
ALL = "all"
MINUTE = timedelta(minutes=1)
_HEADER = ("date", "time", "date", "time", "port", "gas", "flag")


class RangeFlag(NamedTuple):
    start: datetime
    end: datetime  # all of this minute is inside, since runs are named by their minute
    port: int | None  # None for all
    compound: str | None  # None for all
    flag: str

    def covers(self, time: datetime, port: int | None, compound: str) -> bool:
        return (
            self.start <= time
            and time - self.end < MINUTE
            and self.port in (None, port)
            and (self.compound is None or self.compound.casefold() == compound.casefold())
        )

    def fields(self) -> tuple[str, ...]:
        period = (*columns.write_time(self.start), *columns.write_time(self.end))
        return (
            *period,
            ALL if self.port is None else str(self.port),
            self.compound or ALL,
            self.flag,
        )

    def checked(self) -> Self:
        """Cut to whole minutes, as the file holds it."""
        if self.flag not in FLAGS:
            raise InputError(f"the flag is {self.flag!r}; it should be F or U")
        if self.end < self.start:
            raise InputError(
                f"the range ends ({self.end:%Y-%m-%d %H:%M}) before it begins "
                f"({self.start:%Y-%m-%d %H:%M}); swap the two, or give the year four digits"
            )
        start, end = (time.replace(second=0, microsecond=0) for time in (self.start, self.end))
        return self._replace(start=start, end=end)


@dataclass(frozen=True)
class RangeFlags:
    rows: tuple[RangeFlag, ...] = ()

    def at(self, time: datetime, port: int | None, compound: str) -> str | None:
        """F, U or None. Where ranges overlap, the later row wins."""
        for row in reversed(self.rows):
            if row.covers(time, port, compound):
                return row.flag
        return None

    @classmethod
    def from_text(cls, text: str, source: str = "range flags") -> Self:
        rows = []
        for number, fields in columns.rows(text):
            if fields[0].lower() != _HEADER[0]:
                with columns.at_line(source, number):
                    rows.append(read_row(fields))
        return cls(tuple(rows))

    def to_text(self) -> str:
        rows = (row.fields() for row in self.rows)
        return columns.write_table([_HEADER, *rows], commented_header=True)


def read_row(fields: list[str]) -> RangeFlag:
    if len(fields) != len(_HEADER):
        raise InputError(f"there are {len(fields)} columns; write {' '.join(_HEADER)}")
    start, end = columns.read_time(*fields[:2]), columns.read_time(*fields[2:4])
    if fields[2] == "991231" and end < start:  # the customary way to write "for ever"
        end = end.replace(year=2099)
    port, compound, flag = fields[4:]
    return RangeFlag(
        start,
        end,
        None if port.lower() == ALL else columns.read_port(port),
        None if compound.lower() == ALL else compound,
        flag.upper(),
    ).checked()
