"""Results on standard output as a table, JSON lines or CSV; complaints on standard error."""

import json
import math
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import datetime
from enum import StrEnum
from typing import TYPE_CHECKING, Any, TypeAlias

if TYPE_CHECKING:
    from acqd.integration.results import Peak, QualifierRatios

Row: TypeAlias = Mapping[str, Any]

# Enough to tell apart what a 24-bit converter can. JSON and CSV keep every digit.
TABLE_DIGITS = 7


class Format(StrEnum):
    TABLE = "table"
    JSON = "json"
    CSV = "csv"


def complain(message: object) -> None:
    sys.stdout.flush()
    print(message, file=sys.stderr)


def print_rows(rows: Iterable[Row], form: Format, columns: Sequence[str] | None = None) -> None:
    """Print results. `columns` (by default the first row's keys) select for table and CSV only."""
    if form is Format.JSON:
        for row in rows:
            print_json(row)
    elif form is Format.CSV:
        _print_csv(rows, columns)
    elif listed := list(rows):
        names = list(columns or listed[0])
        numeric = [any(isinstance(row.get(name), int | float) for row in listed) for name in names]
        _print_table(names, [[cell(row.get(name)) for name in names] for row in listed], numeric)


def print_json(row: Row) -> None:
    """Print one line of strict JSON: a number that is not finite becomes null."""
    print(json.dumps(_plain(row), allow_nan=False), flush=True)


def print_peaks(peaks: Sequence["Peak"]) -> None:
    """Print the peak table for people. Peaks are numbered as in the plot."""
    if not peaks:
        print("No peaks.")
        return
    area_places = _places(min(abs(peak.area) for peak in peaks))
    height_places = _places(min(abs(peak.height) for peak in peaks))
    rows = [
        {
            "peak": str(number),
            "time_s": f"{peak.retention_time_s:.2f}",
            "start_s": f"{peak.start_s:.2f}",
            "end_s": f"{peak.end_s:.2f}",
            "area": f"{peak.area:.{area_places}f}",
            "height": f"{peak.height:.{height_places}f}",
            "width_s": f"{peak.width_s:.2f}",
            "skew": f"{peak.skew:z.2f}",
            "S/N": f"{peak.signal_to_noise:.0f}",
            "code": peak.code,
            "name": peak.name or "",
            "ion": cell(peak.ion) if peak.ion else "",
            "confirmed": {None: "", True: "yes", False: "NO"}[peak.confirmed],
            "qualifiers": ", ".join(map(_qualifier, peak.qualifiers)),
            "marks": cell(peak.marks),
        }
        for number, peak in enumerate(peaks, 1)
    ]
    names = [name for name in rows[0] if any(row[name] for row in rows)]
    numeric = [name not in ("code", "name", "confirmed", "qualifiers", "marks") for name in names]
    _print_table(names, [[row[name] for name in names] for row in rows], numeric)


def _qualifier(ratios: "QualifierRatios") -> str:
    """Such as "77: 0.248", or "77: 0.12 (expected 0.25)" where it fails."""
    found = "absent" if ratios.area_ratio is None else f"{ratios.area_ratio:.3g}"
    fails = not ratios.passes and ratios.expected_ratio is not None
    return f"{ratios.mz:g}: {found}" + (f" (expected {ratios.expected_ratio:g})" if fails else "")


def cell(value: object) -> str:
    """Spell a value for people."""
    match value:
        case None:
            return "-"
        case float() if 10**TABLE_DIGITS <= abs(value) < math.inf:
            return f"{value:.0f}"
        case float():
            return f"{value:.{TABLE_DIGITS}g}"
        case datetime():
            return value.isoformat(timespec="seconds")
        case list() | tuple():
            return " ".join(map(cell, value))
    return str(value)


def _places(smallest: float) -> int:
    """Decimal places that leave the smallest number of a column four digits."""
    return max(0, 3 - math.floor(math.log10(smallest))) if 0 < smallest < math.inf else 4


def _print_table(names: list[str], rows: list[list[str]], numeric: list[bool]) -> None:
    # Columns are as wide as their content, whatever the terminal: a cut number is a wrong number.
    widths = [max(map(len, column)) for column in zip(names, *rows, strict=True)]
    for row in (names, *rows):
        cells = zip(row, widths, numeric, strict=True)
        print(
            "  ".join(
                text.rjust(n) if right else text.ljust(n) for text, n, right in cells
            ).rstrip()
        )


def _print_csv(rows: Iterable[Row], columns: Sequence[str] | None) -> None:
    write = csv_printer()
    if columns:
        write(columns)
    for row in rows:
        if not columns:
            columns = list(row)
            write(columns)
        write(map(row.get, columns))


def csv_printer() -> Callable[[Iterable[object]], None]:
    """Prints one row of CSV a call. Text that looks like a formula gets an apostrophe."""
    from acqd.formats import csv_rows

    return lambda values: print(csv_rows.line(map(_csv_cell, values)))


def _csv_cell(value: object) -> object:
    if isinstance(value, list | tuple):
        return _csv_list([_plain(each) for each in value])
    return _plain(value) if isinstance(value, Mapping) else value


def _csv_list(values: list[object]) -> str:
    """Words, or JSON for a list of tables."""
    return json.dumps(values) if any(isinstance(each, dict) for each in values) else cell(values)


def _plain(value: object) -> object:
    match value:
        case float():
            return float(value) if math.isfinite(value) else None
        case datetime():
            return value.isoformat()
        case Mapping():
            return {key: _plain(inner) for key, inner in value.items()}
        case list() | tuple():
            return [_plain(inner) for inner in value]
    return value
