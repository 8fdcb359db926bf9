"""TIME, as every command takes it. An option says `typer.Option(parser=time_argument)`."""

import re
from datetime import UTC, datetime, timedelta

import typer

from acqd.errors import InputError

_AS_IN_RUN_NAMES = re.compile(r"\d{6}(\.\d{4})?")
_CLOCK = re.compile(r"[T ]([\d:.,]+)", re.IGNORECASE)
_UNITS = {0: "days", 2: "hours", 4: "minutes", 6: "seconds"}  # by the digits of the clock


def parse_time(text: str) -> datetime:
    """ISO 8601, yymmdd.hhmm or yymmdd; in UTC unless it has an offset. A date means its 00:00."""
    text = text.strip()
    try:
        if _AS_IN_RUN_NAMES.fullmatch(text):
            time = datetime.strptime(text.replace(".", "").ljust(10, "0") + "Z", "%y%m%d%H%M%z")
        else:
            time = datetime.fromisoformat(text.upper())
        return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        raise InputError(
            f"{text!r} is not a time; write 2024-09-24, 2024-09-24T08:46 or 240924.0846 (UTC)"
        ) from None


def time_argument(text: str) -> datetime:
    """`parse_time` for an option, where a bad time is wrong usage."""
    try:
        return parse_time(text)
    except InputError as error:
        raise typer.BadParameter(str(error)) from None


def end_argument(text: str) -> datetime:
    """For `--to`, which includes all of the day or minute that it names: the moment after that."""
    time, text = time_argument(text), text.strip()
    clock = match[1] if (match := _CLOCK.search(text)) else text.partition(".")[2]
    unit = _UNITS.get(sum(map(str.isdigit, clock)), "microseconds")
    try:
        return time + timedelta(**{unit: 1})
    except OverflowError:
        return datetime.max.replace(tzinfo=UTC)
