"""A run's method: try another, save it, see which applies when, and undo."""

from datetime import UTC
from functools import cache
from typing import Annotated, Any

from fastapi import APIRouter, Path, Query
from pydantic import AwareDatetime, BaseModel, ConfigDict, Field, StringConstraints

from acqd.archive import method_saving, method_timeline, methods, trail, trail_details, trials
from acqd.archive.method_timeline import OwnMethod, Period
from acqd.errors import InputError
from acqd.integration.method import Method
from acqd.store import methods as versions
from acqd.store import runs
from acqd.store.changes import Change
from acqd.web import method_drafts
from acqd.web.context import DatabaseDep, UserDep
from acqd.web.method_drafts import Draft, Id, Preview
from acqd.web.routes import reprocess

MOST_LISTED = 200  # changes, and runs with their own method; the commands list all

router = APIRouter()
router.include_router(reprocess.router)

PathId = Annotated[int, Path(ge=1, lt=2**63)]
Reason = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=500)]


class Channel(BaseModel):
    name: str
    scans: bool


class RunMethod(BaseModel):
    run: runs.Run
    channels: list[Channel]
    previous: int | None
    next: int | None
    version: int | None = Field(description="None if the run has no method, and is tuned.")
    own: bool = Field(description="Whether it was saved for this run only.")
    toml: str
    method: dict[str, Any]


class Trying(Draft):
    channel: str = Field(max_length=200)


class Saving(Draft):
    since: AwareDatetime | None = Field(None, description="Without it, for this run only.")
    based_on: Id | None = Field(description="The run's version when editing began.")
    reason: Reason


class Undoing(BaseModel):
    model_config = ConfigDict(extra="forbid")

    change: Id
    reason: Reason
    run: Id | None = Field(None, description="To bring up to date at once.")


class Changed(BaseModel):
    change: Change | None = Field(description="None if all was so already.")
    warnings: list[str]


class Timeline(BaseModel):
    periods: list[Period]
    own: list[OwnMethod]
    changes: list[Change] = Field(description="To the methods of all instruments, newest first.")
    undone_by: dict[int, int]


@router.get("/methods/schema")
@cache
def method_schema() -> dict[str, Any]:
    """The JSON Schema of a method."""
    return Method.model_json_schema()


@router.get("/methods/current")
def run_method(
    database: DatabaseDep, run: Annotated[int | None, Query(ge=1, lt=2**63)] = None
) -> RunMethod | None:
    """The method of a finished run, by default the newest; null if there is none yet."""
    with database.read() as connection:
        if (run_id := run or method_timeline.newest_finished(connection)) is None:
            return None
        found, bases = trials.finished_run(connection, run_id)
        version = methods.version_of(connection, run_id)
        toml = versions.get(connection, version) if version else ""
        before, after = method_timeline.neighbours(connection, found)
        own = method_timeline.own_methods(connection, found.instrument)
    return RunMethod(
        run=found,
        channels=[Channel(name=each.channel, scans=each.scans) for each in bases],
        previous=before,
        next=after,
        version=version,
        own=any(each.run == run_id for each in own),
        toml=toml,
        method=method_drafts.as_table(Method.from_toml(toml, f"method version {version}")),
    )


@router.get("/methods/versions/{version}")
def method_version(version: PathId, database: DatabaseDep) -> dict[str, str]:
    """One version, as `toml`."""
    with database.read() as connection:
        return {"toml": versions.get(connection, version)}


@router.post("/methods/preview")
def preview_method(trying: Trying, database: DatabaseDep) -> Preview:
    """Integrate one channel as reprocessing would, and store nothing.

    What is wrong with the method is part of the answer, under `problems`.
    """
    try:
        method = trying.checked()
        trial = trials.tried(database, trying.run, trying.channel, method)
    except InputError as error:
        return Preview(problems=method_drafts.problems(error))
    return method_drafts.preview_of(method, trying.channel, trial)


@router.post("/methods")
def save_method(saving: Saving, database: DatabaseDep, user: UserDep) -> Changed:
    """Save for the run, or for its instrument from `since` on, and bring the run up to date."""
    change, warnings = method_saving.save(
        database,
        saving.run,
        saving.checked(),
        trail.Author(user, saving.reason),
        since=saving.since.astimezone(UTC) if saving.since else None,
        based_on=saving.based_on,
    )
    return Changed(change=change, warnings=list(warnings))


@router.get("/methods/timeline")
def timeline(instrument: Annotated[str, Query(max_length=200)], database: DatabaseDep) -> Timeline:
    """Which version applies when, and the last 200 own methods of runs and changes."""
    with database.read() as connection:
        made = method_timeline.method_changes(connection)
        return Timeline(
            periods=method_timeline.periods(connection, instrument),
            own=method_timeline.own_methods(connection, instrument)[:MOST_LISTED],
            changes=made[::-1][:MOST_LISTED],
            undone_by=trail.undone_by(made),
        )


@router.get("/methods/changes/{change}")
def changed_lines(change: PathId, database: DatabaseDep) -> list[tuple[str, str]]:
    """Pairs of "removed" or "added" and a line."""
    with database.read() as connection:
        return trail_details.differences(connection, change)


@router.post("/methods/undo")
def undo_change(undoing: Undoing, database: DatabaseDep, user: UserDep) -> Changed:
    """As `acqd undo`."""
    with database.write() as connection:
        run = runs.get(connection, undoing.run) if undoing.run else None
        change = trail.undo(connection, undoing.change, trail.Author(user, undoing.reason))
    warnings = method_saving.bring_up_to_date(database, run) if run else []
    return Changed(change=change, warnings=warnings)
