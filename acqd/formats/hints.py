"""What the user says about a text table that the table does not say itself."""

import re
from dataclasses import asdict, dataclass
from math import inf
from typing import Any

from acqd.errors import InputError
from acqd.formats.time_units import seconds_per_unit

DECIMAL_MARKS = {"point": ".", "comma": ","}
KEYS = {"--rate": "rate_hz", "--time-unit": "time_unit", "--decimal": "decimal"}
OPTION = re.compile(rf"(?<= )({'|'.join(KEYS)})\b(?: (s, min or ms|point|comma)\b)?")


@dataclass(frozen=True)
class Hints:
    """Each has an option of the same meaning. Formats that are not text tables ignore them."""

    rate_hz: float | None = None  # --rate: the table has no column of times
    time_unit: str | None = None  # --time-unit: "s", "min", "ms" or "h"
    decimal: str | None = None  # --decimal: "point" or "comma"

    def __post_init__(self) -> None:
        if self.rate_hz is not None and not 0 < self.rate_hz < inf:
            raise InputError(f"the rate is {self.rate_hz:g}; give points a second, above 0")
        if self.time_unit is not None and seconds_per_unit(self.time_unit) is None:
            raise InputError(f"the time unit is {self.time_unit!r}; it takes s, min, ms or h")
        if self.decimal is not None and self.decimal.lower() not in DECIMAL_MARKS:
            raise InputError(f"the decimal mark is {self.decimal!r}; it takes point or comma")
        if self.rate_hz is not None and self.time_unit is not None:
            raise InputError("a rate is for a table without times, so it goes with no time unit")

    @property
    def keywords(self) -> dict[str, Any]:
        """Those that are given, as `read` takes them."""
        return {name: value for name, value in asdict(self).items() if value is not None}

    @property
    def seconds_per_unit(self) -> float | None:
        return seconds_per_unit(self.time_unit or "")

    @property
    def decimal_mark(self) -> str | None:
        return self.decimal and DECIMAL_MARKS[self.decimal.lower()]

    def worded(self, message: str) -> str:
        """A message that names the options, in the terms in which this user can give them."""
        return message


class KeyHints(Hints):
    """Given as keys in a station file, where there are no options."""

    def worded(self, message: str) -> str:
        return OPTION.sub(_as_key, message)


def _as_key(option: re.Match[str]) -> str:
    key, values = KEYS[option[1]], option[2]
    return f"{key} = " + re.sub(r"\b(?!or\b)\w+", r'"\g<0>"', values) if values else key


NO_HINTS = Hints()
