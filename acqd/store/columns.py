"""Column types for values that SQLite has no type for."""

import math
from datetime import UTC, datetime

from sqlalchemy import Dialect, Float, Text, TypeDecorator


def utc_text(time: datetime) -> str:
    """ISO 8601 of a fixed width, so that the order of the text is the order in time."""
    if time.tzinfo is None:
        raise ValueError(f"{time} has no time zone")
    return time.astimezone(UTC).isoformat(timespec="microseconds").replace("+00:00", "Z")


class UtcTime(TypeDecorator[datetime]):
    impl = Text
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> str | None:
        return None if value is None else utc_text(value)

    def process_result_value(self, value: str | None, dialect: Dialect) -> datetime | None:
        return None if value is None else datetime.fromisoformat(value)


class Measured(TypeDecorator[float]):
    """A number that may be NaN, which SQLite stores as NULL."""

    impl = Float
    cache_ok = True

    def process_result_value(self, value: float | None, dialect: Dialect) -> float:
        return math.nan if value is None else value
