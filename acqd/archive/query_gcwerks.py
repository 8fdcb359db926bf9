"""Stored results in GCWerks' layouts, which hold one instrument and one unit a compound."""

from collections.abc import Iterator
from datetime import date, datetime

from acqd.archive.query import Columns, rows
from acqd.errors import InputError
from acqd.formats import gcwerks

VARIABLES = (
    *("time", "run", "instrument", "compound", "port", "tank", "standard_tank", "concentration"),
    *("unit", "scale", "flag", "stale", "provisional"),
)


def concentrations(columns: Columns, created: datetime) -> Iterator[str]:
    """`columns` holds `VARIABLES`. The layout has no ?, which becomes F, and needs no U."""
    instrument, species = _instrument(columns), _species(columns)
    samples: dict[int, gcwerks.Sample] = {}
    values: dict[int, dict[str, tuple[float | None, str]]] = {}
    for row in rows(columns):
        own = values.setdefault(row["run"], {})
        flag = {"F": "F", "?": "F", "*": "*"}.get(row["flag"], "")
        own[row["compound"]] = (row["concentration"], flag)
        if row["run"] not in samples or not samples[row["run"]].standard:
            inlet = row["tank"] or (None if row["port"] is None else str(row["port"]))
            samples[row["run"]] = gcwerks.Sample(row["time"], inlet, row["standard_tank"], own)
    return gcwerks.concentration_lines(instrument, species, samples.values(), created)


def precisions(columns: Columns, created: datetime) -> Iterator[str]:
    """`columns` is the daily precision of the concentration."""
    _instrument(columns)
    names = [each.name for each in _species(columns)]
    days: dict[date, dict[str, tuple[float | None, int]]] = {}
    for row in rows(columns):
        days.setdefault(row["time"].date(), {})[row["compound"]] = (row["std_dev"], row["n"])
    return gcwerks.precision_lines(names, days, created)


def _instrument(columns: Columns) -> str:
    first, *others = sorted(set(columns["instrument"]))
    if others:
        raise InputError(
            f"a GCWerks file holds one instrument; choose among {', '.join([first, *others])} "
            "with --instrument"
        )
    return str(first)


def _species(columns: Columns) -> list[gcwerks.Species]:
    found: dict[str, gcwerks.Species] = {}
    for row in rows(columns):
        if row["concentration"] is not None:
            own = gcwerks.Species(row["compound"], row["unit"], row["scale"])
            if found.setdefault(own.name, own) != own:
                raise InputError(
                    f"{own.name} changes its unit or scale at {row['time']:%Y-%m-%dT%H:%M}, which "
                    "a GCWerks file cannot say; write one for each period, with --from and --to"
                )
    names = sorted(set(columns["compound"]))
    return [found.get(name, gcwerks.Species(name, None, None)) for name in names]
