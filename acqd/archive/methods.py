"""Which method applies to which stored runs."""

from datetime import datetime
from typing import NamedTuple

from sqlalchemy import Connection

from acqd.archive import records, records_checks, trail
from acqd.archive import records_keys as keys
from acqd.archive.records_keys import Kind
from acqd.archive.trail import Author, Outcome
from acqd.errors import InputError
from acqd.integration.method import Method
from acqd.store import methods, runs
from acqd.store import records as stored


class Assignment(NamedTuple):
    version: int
    instrument: str | None
    since: datetime | None
    run: int | None


def add(
    connection: Connection,
    method: Method,
    author: Author,
    *,
    since: datetime | None = None,
    instrument: str | None = None,
) -> Outcome:
    """Apply a method from a time on, or without one to all runs that have no dated method."""
    version = methods.add(connection, method.to_toml())
    reach = f"from {since:%Y-%m-%d %H:%M:%S}" if since else "on all runs without a dated one"
    summary = f"method version {version}{keys.scope(instrument)} {reach}"
    values = {keys.method(instrument, since): str(version)}
    change = trail.commit(connection, Kind.METHOD, values, summary, author, instrument)
    warnings = records_checks.of_instrument(connection, instrument) + _doubts(method)
    if any(table.moves for table in (method, *method.channels.values(), *method.ions.values())):
        warnings.append("its moves apply to every run; for one run, add it with --run")
    return Outcome(change, warnings)


def add_for_run(connection: Connection, method: Method, run_id: int, author: Author) -> Outcome:
    """Give one run its own method. One that holds only moves is laid over the run's method."""
    run = runs.get(connection, run_id)
    if method.model_fields_set == {"moves"} and (version := version_of(connection, run_id)):
        base = Method.from_toml(methods.get(connection, version))
        moves = {move.retention_time_s: move for move in (*base.moves, *method.moves)}
        method = base.changed(moves=tuple(moves.values()))
    version = methods.add(connection, method.to_toml())
    summary = f"method version {version} on run {run.name}"
    values = {str(run.id): str(version)}
    change = trail.commit(connection, Kind.RUN_METHOD, values, summary, author, run.instrument)
    return Outcome(change, _doubts(method))


def version_of(connection: Connection, run_id: int) -> int | None:
    run = runs.get(connection, run_id)
    return records.load(connection, run.instrument).method_for(run)


def listing(connection: Connection) -> list[Assignment]:
    """Those in force: the undated and dated ones by instrument and time, then those of runs."""
    dated = [
        Assignment(int(version), *keys.read_method(key), None)
        for key, version in stored.of_kind(connection, Kind.METHOD).items()
    ]
    dated.sort(key=lambda each: (each.instrument or "", each.since or keys.ALWAYS))
    own = sorted((int(k), int(v)) for k, v in stored.of_kind(connection, Kind.RUN_METHOD).items())
    return dated + [Assignment(v, runs.get(connection, k).instrument, None, k) for k, v in own]


def only_version(connection: Connection) -> int:
    """The version that a user means who names none."""
    versions = {each.version for each in listing(connection) if each.run is None}
    if not versions:
        raise InputError("no method has been added; see `acqd method add`")
    if len(versions) > 1:
        raise InputError("several methods are in force; name a version from `acqd method list`")
    return versions.pop()


def _doubts(method: Method) -> list[str]:
    return [] if method.compounds else ["the method names no compounds, and so gives no results"]
