"""A run's concentrations, traced back to points, method, standards, tank values and changes."""

from datetime import timedelta
from typing import Any

from sqlalchemy import Connection, select

from acqd.archive import query, records
from acqd.archive.provenance_changes import Trail
from acqd.archive.query import Selection
from acqd.archive.variables import COLUMNS
from acqd.store import channels, peaks, schema
from acqd.store.runs import Run

Facts = dict[str, Any]

_OF_A_STANDARD = ("run", "time", "port", "tank", "area", "height", "method", "flag", "caution")
_OF_A_PEAK = ("start_s", "end_s", "baseline_start", "baseline_end", "code", "ion")
_INSTANT = timedelta(microseconds=1)


def trace(connection: Connection, run: Run) -> list[Facts]:
    """For each compound, every variable of its result, and what that was derived from.

    `assays` are the tank's rows as they are on file now, which a stale result may not have used.
    """
    found = list(query.rows(query.series(connection, Selection(run=run.id), list(COLUMNS))))
    if not found:
        return []
    on_file, trail = records.load(connection, run.instrument), Trail(connection, run.instrument)
    for result in found:
        used, passed = _standards(connection, result)
        assays = on_file.standards.assays(result["standard_tank"], result["compound"])
        versions = {result["method"], on_file.method_for(run)}
        result |= {
            "points": _points(connection, result),
            "method_version": _method(connection, result["method"]),
            "standards": used,
            "standards_passed_over": passed,
            "assays": [assay._asdict() for assay in assays],
            "changes": trail.behind(result, [*used, *passed], versions),
        }
    return found


def _points(connection: Connection, result: Facts) -> Facts | None:
    """Where in the raw points the peak lies, and the baseline under it."""
    for channel in channels.of_run(connection, result["run"]):
        if channel.name != result["channel"]:
            continue
        for peak in peaks.load(connection, channel.id):
            named = result["compound"] in (peak.name, f"{peak.name}@{channel.name}")
            if named and peak.retention_time_s == result["retention_time_s"]:
                return {"channel": channel.name} | {
                    name: getattr(peak, name) for name in _OF_A_PEAK
                }
    return None


def _method(connection: Connection, version: int | None) -> Facts | None:
    method = schema.methods.c
    found = connection.execute(select(method.id, method.sha256, method.added).filter_by(id=version))
    row = found.mappings().first()
    return dict(row) if row else None


def _standards(connection: Connection, result: Facts) -> tuple[list[Facts], list[Facts]]:
    """Those that were used, and those nearer to the run that were not."""
    ids = {result["standard_before"], result["standard_after"]} - {None}
    run = schema.runs.c
    times = [result["time"], *connection.scalars(select(run.started).where(run.id.in_(ids)))]
    between = Selection(
        min(times), max(times) + _INSTANT, result["instrument"], [result["compound"]]
    )
    used, passed = [], []
    for row in query.rows(query.series(connection, between, (*_OF_A_STANDARD, "type"))):
        is_standard = row.pop("type") == "std"
        if row["run"] in ids:
            used.append(row)
        elif is_standard and row["run"] != result["run"]:
            passed.append(row)
    return used, passed
