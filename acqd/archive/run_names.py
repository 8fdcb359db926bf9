"""A run's time, type and port, from the name of its file or of its sample."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import PurePath

from acqd.calibration.ports import RUN_TYPES
from acqd.errors import InputError
from acqd.validation import either

MAX_PORT_DIGITS = 6  # a longer number is a serial number or a date
# "std 5" is left alone: after a space or a dash, a number is as likely a level or a count.
SAMPLE_PATTERN = rf"^(?P<type>{'|'.join(RUN_TYPES)})(?:(?:[._]| port )(?P<port>\d+))?$"
EXAMPLE = "080924.0846.std.5.csv"

_GROUPS = ("date", "time", "type", "port", *RUN_TYPES)
_STAMP = r"(?P<date>\d{6}|\d{8})\.(?P<time>\d{4}|\d{6})"
# A station adds -2, -3 ... to the names of further runs in one minute.
_NAME = re.compile(rf"{_STAMP}(?:\.(?P<type>[a-z]+))?(?:\.(?P<port>\d+))?(?:-\d+)?", re.I | re.A)


@dataclass(frozen=True)
class Label:
    started: datetime | None = None
    type: str | None = None
    port: int | None = None

    def otherwise(self, other: "Label") -> "Label":
        """This label, with what it lacks taken from the other."""
        port = other.port if self.port is None else self.port
        return Label(self.started or other.started, self.type or other.type, port)

    @property
    def name(self) -> str:
        """Such as 080924.0846.std.5."""
        parts = (self.started and f"{self.started:%y%m%d.%H%M}", self.type, self.port)
        return ".".join(str(part) for part in parts if part is not None)


def extension(name: str) -> str:
    """In lower case, with its dot. The type or port that ends a bare run name is none."""
    suffix = PurePath(name).suffix.lower()
    last = suffix[1:].partition("-")[0]
    return "" if last.isdecimal() or last in RUN_TYPES else suffix


def is_run_name(name: str) -> bool:
    return _match(name) is not None


def parse(name: str) -> Label | None:
    """Read a name such as 080924.0846.std.5.csv, in UTC. None if it is of another form."""
    match = _match(name)
    return _label(match) if match else None


def compile_pattern(text: str) -> re.Pattern[str]:
    """Check a user's regular expression. Case does not matter in it."""
    try:
        pattern = re.compile(text, re.IGNORECASE)
    except re.error as error:
        raise InputError(f"the pattern is not a regular expression: {error}") from error
    groups = set(pattern.groupindex)
    if not groups or groups - set(_GROUPS):
        raise InputError(
            f"the pattern needs groups named {either(_GROUPS)}, and no other names; "
            r"for example '(?P<type>\w+) port (?P<port>\d+)'"
        )
    if ("date" in groups) != ("time" in groups):
        raise InputError("the pattern needs both of the groups date and time, or neither")
    return pattern


def search(pattern: re.Pattern[str], text: str | None) -> Label:
    """What the pattern finds in a name; an empty label if it does not fit."""
    match = pattern.search(text.strip()) if text else None
    return _label(match) if match else Label()


def _match(name: str) -> re.Match[str] | None:
    return _NAME.fullmatch(name[: len(name) - len(extension(name))])


def _label(match: re.Match[str]) -> Label:
    found = {group: text for group, text in match.groupdict().items() if text}
    run_type = found.get("type", "").lower() or next((t for t in RUN_TYPES if t in found), None)
    if run_type not in (None, *RUN_TYPES):
        raise InputError(f"{found['type']!r} is not a type of run; use {either(RUN_TYPES)}")
    port = found.get("port")
    if port and not (port.isdecimal() and len(port) <= MAX_PORT_DIGITS):
        raise InputError(f"{port!r} is not the number of a port; correct the name or the pattern")
    started = _time(found["date"], found["time"]) if {"date", "time"} <= found.keys() else None
    return Label(started, run_type, int(port) if port else None)


def _time(date: str, time: str) -> datetime:
    day, clock = (re.sub(r"\D", "", text) for text in (date, time))
    advice = f"{date}.{time} is not a time; write YYMMDD or YYYYMMDD, then HHMM or HHMMSS"
    if len(day) not in (6, 8) or len(clock) not in (4, 6):
        raise InputError(advice)
    year = "%y" if len(day) == 6 else "%Y"
    try:
        text = f"{day[:-4]}-{day[-4:-2]}-{day[-2:]} {clock[:2]}:{clock[2:4]}:{clock[4:] or '00'}"
        return datetime.strptime(text, f"{year}-%m-%d %H:%M:%S").replace(tzinfo=UTC)
    except ValueError as error:
        raise InputError(advice) from error
