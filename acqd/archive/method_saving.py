"""Save a method that was worked out on one run, and bring that run up to date."""

from datetime import datetime

from sqlalchemy import Connection

from acqd.archive import methods, trials
from acqd.archive.reprocessing import reprocess
from acqd.archive.trail import Author, Outcome
from acqd.errors import AcqdError, InputError
from acqd.integration.method import Method
from acqd.store.database import Database
from acqd.store.runs import Run


def save(
    database: Database,
    run_id: int,
    method: Method,
    author: Author,
    *,
    since: datetime | None,
    based_on: int | None,
) -> Outcome:
    """For the run alone, or with `since` for its instrument from then on.

    `based_on` is the version that was edited, which must still be the run's.
    """
    if since and any(table.moves for table in trials.tables(method)):
        raise InputError("moved bounds suit one run only; save for this run, or remove the moves")
    with database.write() as connection:
        run = trials.finished_run(connection, run_id).run
        if (version := methods.version_of(connection, run_id)) != based_on:
            now = f"version {version}" if version else "none"
            raise InputError(
                f"the method of run {run.name} was changed meanwhile, and is now {now}; "
                "copy what you need from the TOML, discard your changes and make them again"
            )
        if since:
            change, said = methods.add(
                connection, method, author, since=since, instrument=run.instrument
            )
            said = [*said, *_limits(connection, run, since)]
        else:
            # With its compounds spelled out, it is never taken for moves to lay over the old one.
            whole = method.changed(compounds=()) if method.model_fields_set == {"moves"} else method
            change, said = methods.add_for_run(connection, whole, run_id, author)
    return Outcome(change, [*said, *bring_up_to_date(database, run)])


def bring_up_to_date(database: Database, run: Run) -> list[str]:
    """Returns what went wrong, as the change before it stands in any case."""
    try:
        return reprocess(
            database, instrument=run.instrument, since=run.started, until=run.started, jobs=1
        ).failures
    except AcqdError as error:
        return [f"run {run.name} is not up to date yet, so reprocess it: {error}"]


def _limits(connection: Connection, run: Run, since: datetime) -> list[str]:
    """Where the method does not apply, though the user may expect it to."""
    own = [each for each in methods.listing(connection) if each.instrument == run.instrument]
    said = []
    if any(each.run == run.id for each in own):
        said.append(f"run {run.name} keeps its own method; undo that change to give it this one")
    elif since > run.started:
        said.append(f"run {run.name} began before that time, and keeps its method")
    if later := next((each for each in own if each.since and each.since > since), None):
        said.append(f"version {later.version} takes over at {later.since:%Y-%m-%d %H:%M:%S} UTC")
    return said
