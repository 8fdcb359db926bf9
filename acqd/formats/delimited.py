"""CSV and its kin: a column of times, then a column for each channel; or else one spectrum."""

import logging
import re

from acqd.errors import InputError
from acqd.formats.ms_runs import ms_run
from acqd.formats.points import check_time, without_missing
from acqd.formats.spectra import as_spectrum, names_mass, spaced_like_mass
from acqd.formats.table import Table, parse_table
from acqd.formats.time_units import seconds_per_unit
from acqd.scans import Scans
from acqd.trace import Recording, Trace

log = logging.getLogger(__name__)

_NAME_AND_UNIT = re.compile(r"(.*?)\s*[(\[]([^()\[\]]+)[)\]]")


def read_delimited(text: str, source: str) -> Recording:
    table = parse_table(text)
    if _is_spectrum(table, source):
        return ms_run(Scans.of([0.0], [as_spectrum(table)]), timed=False)
    check_time(table.values[:, 0], table.place)
    time_s = table.values[:, 0] * _seconds_per_unit(table.header, source)
    traces = (
        without_missing(Trace(time_s, table.values[:, column], name, unit), source)
        for column, (name, unit) in enumerate(_channels(table.header[1:]), 1)
    )
    return Recording(tuple(traces))


def _is_spectrum(table: Table, source: str) -> bool:
    if table.header != ["", ""]:
        return names_mass(table.header[0])
    if guess := spaced_like_mass(table.values[:, 0]):
        cause = "it has no header, and is read as a spectrum because its steps widen steadily"
        log.warning("%s: %s; head the first column m/z or time_s to settle it", source, cause)
    return guess


def _seconds_per_unit(header: list[str], source: str) -> float:
    if (seconds := seconds_per_unit(header[0])) is None:
        advice = "head the first column time_s, time_min or time_ms"
        if header == ["", ""]:
            advice = f"it is assumed to be a chromatogram; {advice}, or m/z for a spectrum"
        log.warning("%s: time has no unit and is read as seconds; %s", source, advice)
    return seconds or 1.0


def _channels(labels: list[str]) -> list[tuple[str, str | None]]:
    """The name and unit of each signal column: "FID (pA)" is the channel FID, in pA."""
    channels: dict[str, str | None] = {}
    for number, label in enumerate(labels, 1):
        match = _NAME_AND_UNIT.fullmatch(label)
        name, unit = match.groups() if match else (label, None)
        name = name or ("signal" if len(labels) == 1 else f"signal{number}")
        if name in channels:
            raise InputError(f"two columns are called {name!r}; give each a name of its own")
        channels[name] = unit
    return list(channels.items())
