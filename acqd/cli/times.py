"""TIME, as every command takes it. An option says `typer.Option(parser=time_argument)`."""

import re
from datetime import UTC, datetime

import typer

from acqd.errors import InputError

_AS_IN_RUN_NAMES = re.compile(r"\d{6}(\.\d{4})?")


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
