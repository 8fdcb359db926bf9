"""A trace as text: a column of times, then a column for each channel; or else one spectrum."""

import logging

import numpy as np

from acqd.errors import InputError
from acqd.formats import noaa, shimadzu
from acqd.formats.headings import name_and_unit, names_counter, names_mass, names_time
from acqd.formats.hints import NO_HINTS, Hints
from acqd.formats.ms_runs import ms_run
from acqd.formats.points import check_time, without_missing
from acqd.formats.spectra import as_spectrum, spaced_like_mass
from acqd.formats.table import Table, table_of
from acqd.formats.text import lines_of
from acqd.formats.time_units import seconds_per_unit
from acqd.scans import Scans
from acqd.trace import Array, Recording, Trace

log = logging.getLogger(__name__)

_GIVE_RATE = "give --rate, in points a second"


def read_delimited(text: str, source: str, hints: Hints = NO_HINTS) -> Recording:
    lines = lines_of(text)
    if shimadzu.is_export(lines):
        return shimadzu.read_export(lines, source, hints)
    if noaa.is_trace(lines):
        return noaa.read_trace(lines, source)
    table = table_of(lines, hints)
    if table.doubt:
        log.warning("%s: %s", source, hints.worded(table.doubt))
    if _is_spectrum(table, source, hints):
        return ms_run(Scans.of([0.0], [as_spectrum(table)]), timed=False)
    column = _time_column(table, source, hints)
    with np.errstate(over="ignore", invalid="ignore"):
        time_s = _time_s(table, column, source, hints)
        signals = [n for n in range(len(table.header)) if _is_signal(table, n, column)]
    if not np.isfinite(time_s).all():
        raise InputError("its times are too large to be counted in seconds")
    empty = [n for n in signals if np.isnan(table.values[:, n]).all()]
    if 0 < len(empty) < len(signals):
        names = ", ".join(table.header[n] for n in empty)
        log.warning("%s: left out, as they have no values: %s", source, names)
        signals = [n for n in signals if n not in empty]
    if not signals:
        raise InputError("it has times, but no column of signals")
    channels = _channels([table.header[n] for n in signals])
    traces = (
        without_missing(Trace(time_s, table.values[:, n], name, unit), source)
        for n, (name, unit) in zip(signals, channels, strict=True)
    )
    return Recording(tuple(traces))


def _is_spectrum(table: Table, source: str, hints: Hints) -> bool:
    if table.header != ["", ""] or hints.time_unit or hints.rate_hz:
        is_swapped = len(table.header) == 2 and table.header[1].lower() in ("m/z", "mz")
        return names_mass(table.header[0]) or (is_swapped and not names_time(table.header[0]))
    if guess := spaced_like_mass(table.values[:, 0]):
        cause = "it has no header, and is read as a spectrum because its steps widen steadily"
        advice = "head the first column m/z or time_s to settle it, or give --time-unit"
        log.warning("%s: %s; %s", source, cause, hints.worded(advice))
    return guess


def _time_column(table: Table, source: str, hints: Hints) -> int | None:
    """The first that is headed as time, or else the first; None if the rate gives the times."""
    named = next((n for n, heading in enumerate(table.header) if names_time(heading)), None)
    if named is not None:
        if hints.rate_hz:
            unused = hints.worded("so --rate is not used")
            log.warning("%s: it has a column of times, %s", source, unused)
        return named
    several, first = len(table.header) > 1, table.values[:, 0]
    if not hints.rate_hz:
        if not several:
            raise InputError(f"expected a time and a signal, but it has one column; {_GIVE_RATE}")
        return 0
    if several and not table.header[0] and (first[1:] > first[:-1]).all():
        raise InputError(
            "its first column rises as times do; give --time-unit instead of --rate, "
            "or, if that is a signal, name the columns in a header"
        )
    return None


def _time_s(table: Table, column: int | None, source: str, hints: Hints) -> Array:
    if column is None:
        return np.arange(len(table.values)) / (hints.rate_hz or 1.0)
    heading = table.header[column]
    try:
        check_time(table.values[:, column], table.place)
    except InputError as error:
        if names_time(heading):
            raise
        raise InputError(f"{error}; if the table has no column of times, {_GIVE_RATE}") from None
    own, given = seconds_per_unit(heading), hints.seconds_per_unit
    if own and given and own != given:
        unused = hints.worded("so --time-unit is not used")
        log.warning("%s: its header says %r, %s", source, heading, unused)
    if not own and not given:
        advice = "give --time-unit s, min or ms, or head the column time_s, time_min or time_ms"
        if table.header == ["", ""]:
            advice = f"it is assumed to be a chromatogram; {advice}, or m/z for a spectrum"
        log.warning("%s: time has no unit and is read as seconds; %s", source, hints.worded(advice))
    return table.values[:, column] * (own or given or 1.0)


def _is_signal(table: Table, column: int, time_column: int | None) -> bool:
    """Row numbers are no signal, nor are the times given again."""
    heading, values = table.header[column], table.values[:, column]
    if column == time_column:
        return False
    if time_column is not None and names_time(heading):
        own, first = (seconds_per_unit(table.header[n]) or 1.0 for n in (column, time_column))
        time_s = table.values[:, time_column] * first
        if not (np.abs(values * own - time_s) <= np.diff(time_s).min(initial=np.inf) / 2).all():
            raise InputError(
                f"column {column + 1}, {heading!r}, has other times than column "
                f"{time_column + 1}; save each trace in a file of its own"
            )
        return False
    leads = column == 0 and len(table.header) > 1
    return not (leads and names_counter(heading) and (np.diff(values) == 1).all())


def _channels(labels: list[str]) -> list[tuple[str, str | None]]:
    channels: dict[str, str | None] = {}
    for number, label in enumerate(labels, 1):
        name, unit = name_and_unit(label)
        name = name or ("signal" if len(labels) == 1 else f"signal{number}")
        if name in channels:
            raise InputError(f"two columns are called {name!r}; give each a name of its own")
        channels[name] = unit
    return list(channels.items())
