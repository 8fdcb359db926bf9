"""Shimadzu's ASCII export: sections in brackets, of which the chromatograms become traces."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, pairwise

import numpy as np

from acqd.errors import InputError
from acqd.formats import limits
from acqd.formats.errors import Incomplete
from acqd.formats.hints import Hints
from acqd.formats.layout import rows
from acqd.formats.points import check_time, without_missing
from acqd.formats.table import table_of
from acqd.formats.time_units import seconds_per_unit
from acqd.text.numbers import number
from acqd.trace import Array, Recording, Trace

PRINTED_STEP_S = 60e-5  # times are printed in minutes, to five places
KEY_LINES = 100  # more than any section has above its table

_SECTION = re.compile(r'[\s"]*\[(.+)\][\s",;]*')
_CHROMATOGRAM = re.compile(r"(?:\w+ ){0,2}chromatogram ?(?:\((.*)\))?", re.IGNORECASE)
_KEY_AND_VALUE = re.compile(r"([^,;\t]*)[,;\t](.*)")


def is_export(lines: list[str]) -> bool:
    first = next((line for _, line in rows(lines)), "")
    if not (match := _SECTION.fullmatch(first)):
        return False
    return match[1].lower() == "header" or bool(_CHROMATOGRAM.fullmatch(match[1]))


def read_export(lines: list[str], source: str, hints: Hints) -> Recording:
    """Its date is in the PC's own order and zone, which it does not name, so it stays text."""
    traces: dict[str, Trace] = {}
    about: dict[str, str] = {}
    for title, start, end in _sections(lines):
        if title.lower() == "sample information":
            about = _keys(lines[start:end])
        elif match := _CHROMATOGRAM.fullmatch(title):
            name = match[1] or "signal"
            if name in traces:
                raise InputError(f"line {start}: a second {title}; export each run by itself")
            limits.check_channels(len(traces) + 1)
            if trace := _trace(lines, start, end, hints):
                traces[name] = without_missing(replace(trace, channel=name), source)
    if not traces:
        raise InputError("this Shimadzu export has no chromatogram; export it with that item on")
    details = {"acquired": about["acquired"]} if about.get("acquired") else {}
    sample = about.get("sample name") or None
    return Recording(tuple(traces.values()), sample=sample, details=details)


def _sections(lines: list[str]) -> Iterator[tuple[str, int, int]]:
    found = [(m[1], at) for at, line in enumerate(lines) if (m := _SECTION.fullmatch(line))]
    for (title, at), (_, end) in pairwise([*found, ("", len(lines))]):
        yield title, at + 1, end


def _keys(lines: list[str]) -> dict[str, str]:
    pairs = filter(None, map(_KEY_AND_VALUE.fullmatch, islice(lines, KEY_LINES)))
    return {pair[1].strip('" ').lower(): pair[2].strip('",;\t ') for pair in pairs}


def _number(keys: dict[str, str], key: str, default: float) -> float:
    value = number(keys[key].replace(",", ".")) if key in keys else default
    if value is None or not np.isfinite(value):
        raise InputError(f"its {key!r} is {keys[key]!r}, which is not a number")
    return value


def _trace(lines: list[str], start: int, end: int, hints: Hints) -> Trace | None:
    keys = _keys(lines[start:end])
    if keys.get("# of points") == "0":
        return None
    table = table_of([""] * start + lines[start:end], Hints(decimal=hints.decimal))
    seconds = seconds_per_unit(table.header[0])
    if seconds is None or len(table.header) != 2:
        raise InputError(f"line {start}: this section lacks the columns R.Time (min), Intensity")
    held = len(table.values)
    if held != (count := _number(keys, "# of points", held)):
        kind = Incomplete if held < count else InputError
        raise kind(f"line {start}: it promises {count:g} points, but holds {held}; export it again")
    with np.errstate(over="ignore", invalid="ignore"):
        check_time(table.values[:, 0], table.place)
        time_s = _unrounded(table.values[:, 0] * seconds, _number(keys, "interval(msec)", 0) / 1e3)
        check_time(time_s, table.place)
        signal = table.values[:, 1] * _number(keys, "intensity multiplier", 1.0)
    return Trace(time_s, signal, unit=keys.get("intensity units") or None)


def _unrounded(time_s: Array, interval_s: float) -> Array:
    """The exact times, where the printed ones agree with the stated interval."""
    even_s = time_s[0] + interval_s * np.arange(time_s.size, dtype=np.float64)
    return even_s if interval_s and np.abs(even_s - time_s).max() <= PRINTED_STEP_S else time_s
