"""Warnings of records that are valid but look wrong."""

import tomllib
from collections.abc import Iterable

from sqlalchemy import Connection, select

from acqd.archive import records
from acqd.calibration.range_flags import RangeFlag
from acqd.calibration.series_names import fallbacks
from acqd.store import methods
from acqd.store.schema import methods as versions
from acqd.store.schema import runs


def of_instrument(connection: Connection, instrument: str | None) -> list[str]:
    known = sorted(connection.scalars(select(runs.c.instrument).distinct()))
    if instrument and known and instrument not in known:
        return [f"there are no runs of {instrument} yet, only of {', '.join(known)}"]
    return []


def of_tanks(connection: Connection, instrument: str | None) -> list[str]:
    found = records.load(connection, instrument)
    warnings = []
    # A laboratory with only cal ports reads its samples from `acqd curve`.
    if found.ports.rows and all(row.type not in ("std", "cal") for row in found.ports.rows):
        warnings.append("no port is of type std; concentrations need a standard")
    named = _compounds(connection, (v for dated in found.dated_methods for _, v in dated))
    valued = {row.tank.casefold() for row in found.standards.rows}
    for tank, kind in sorted(
        {(r.tank, r.type) for r in found.ports.rows if r.type in ("std", "cal")}
    ):
        missing = [
            n for n in sorted(named) if not any(r.value for r in found.standards.assays(tank, n))
        ]
        if tank.casefold() not in valued:
            warnings.append(f"the {kind} tank {tank} has no values yet; see `acqd standards load`")
        elif kind == "std" and missing:
            warnings.append(f"the std tank {tank} has no value for {', '.join(missing)}")
    return warnings


def of_compounds(connection: Connection, names: Iterable[str | None]) -> list[str]:
    known = _compounds(connection, connection.scalars(select(versions.c.id)).all())
    unknown = {name for name in names if name and known.isdisjoint(fallbacks(name))}
    return [f"no method has a compound {name}" for name in sorted(unknown)] if known else []


def of_ranges(
    connection: Connection, rows: Iterable[RangeFlag], instrument: str | None
) -> list[str]:
    compounds = (row.compound for row in rows)
    return of_instrument(connection, instrument) + of_compounds(connection, compounds)


def _compounds(connection: Connection, method_ids: Iterable[int]) -> set[str]:
    tables = (tomllib.loads(methods.get(connection, each)) for each in set(method_ids))
    return {row["name"].casefold() for table in tables for row in table.get("compounds", ())}
