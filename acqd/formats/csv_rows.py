"""Rows of results as CSV that a spreadsheet will not run."""

import csv
import math
import re
from collections.abc import Iterable
from datetime import datetime

# What a spreadsheet would run as a formula. Some skip blanks and control characters to find one.
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")


class _Echo:
    def write(self, text: str) -> str:
        return text


def line(values: Iterable[object]) -> str:
    """Without its end. Text that looks like a formula gets an apostrophe."""
    writer = csv.writer(_Echo())  # with its own line end, it also quotes a lone carriage return
    return str(writer.writerow(map(_cell, values))).removesuffix("\r\n")


def _cell(value: object) -> object:
    match value:
        case float():
            return float(value) if math.isfinite(value) else None
        case datetime():
            return value.isoformat()
        case str() if _FORMULA.match(value):
            return f"'{value}"
    return value
