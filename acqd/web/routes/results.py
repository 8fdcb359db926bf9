"""Results over time: their points, where each came from, flags, daily figures and CSV."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime
from itertools import chain, islice
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, Path, Query
from fastapi.responses import StreamingResponse
from pydantic import BaseModel, Field, StringConstraints

from acqd.archive import flag_review, provenance, query, query_points, variables
from acqd.archive.query import Columns, Selection
from acqd.archive.trail import Author
from acqd.errors import InputError
from acqd.formats import csv_rows
from acqd.store import runs
from acqd.web.context import DatabaseDep, UserDep

router = APIRouter(prefix="/results", tags=["results"])

MOST_FLAGGED = 2_000  # in one change, which holds the writer's lock; a range suits more
_LINES_AT_ONCE = 1_000  # each piece of a response costs a trip to a thread

Name = Annotated[str, StringConstraints(min_length=1, max_length=200)]
Reason = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=1_000)]
Flag = Literal["F", "U", "*", "?", "none"]


class Series(BaseModel):
    instrument: str
    compound: str
    first: datetime
    last: datetime


class Catalogue(BaseModel):
    series: list[Series]
    variables: list[str]
    most_flagged: int = Field(description="How many runs one change may flag.")


class Kind(BaseModel):
    type: str | None
    port: int | None
    tank: str | None
    standard_tank: str | None
    flag: str | None
    stale: bool
    provisional: bool | None
    unit: str | None


class Points(BaseModel):
    time_steps_ms: list[int] = Field(description="From the point before; the first from 1970.")
    run_steps: list[int] = Field(description="Of the run's id; the first from 0.")
    values: list[float | None] = Field(description=f"To {query_points.DIGITS} digits.")
    kind: list[int] = Field(description="An index into `kinds`.")
    kinds: list[Kind]
    why_empty: str | None


class Flagging(BaseModel):
    runs: list[Annotated[int, Field(ge=1)]] = Field(min_length=1, max_length=MOST_FLAGGED)
    compound: Name
    flag: Literal["F", "U"] | None = Field(description="F leaves out, U keeps in, null clears.")
    reason: Reason


class Undoing(BaseModel):
    change: int
    reason: Reason | None = None


class Reviewed(BaseModel):
    change: int | None = Field(description="Its number in the trail; null if all was so already.")
    recalculated: int = Field(description="How many results came out differently.")
    warnings: list[str]


def _selection(
    instrument: Name,
    compound: Name,
    since: Annotated[datetime | None, Query(alias="from")] = None,
    until: Annotated[datetime | None, Query(alias="to", description="Not included.")] = None,
) -> Selection:
    since, until = (t and t.replace(tzinfo=t.tzinfo or UTC) for t in (since, until))
    return Selection(since, until, instrument, [compound])


SelectionDep = Annotated[Selection, Depends(_selection)]
_LIMIT = f" A period may hold {query_points.MOST_RESULTS} results."


@router.get("", response_model=Catalogue)
def catalogue(database: DatabaseDep) -> dict[str, Any]:
    """Each instrument and compound with results, and the variables that can be drawn."""
    with database.read() as connection:
        series = query_points.catalogue(connection)
    return {"series": series, "variables": variables.NUMBERS, "most_flagged": MOST_FLAGGED}


@router.get("/points", response_model=Points, description="One variable over time." + _LIMIT)
def points(
    database: DatabaseDep, selection: SelectionDep, variable: str = "concentration"
) -> dict[str, Any]:
    with database.read() as connection:
        return query_points.points(connection, selection, variable)


@router.get("/daily", description="By day: the standards' `precision`, and `noise`." + _LIMIT)
def daily(
    database: DatabaseDep, selection: SelectionDep, variable: str = "concentration"
) -> dict[str, Any]:
    with database.read() as connection:
        return query_points.daily(connection, selection, variable)


@router.get(
    "/csv",
    response_class=StreamingResponse,
    description="What `acqd results --format csv` prints." + _LIMIT,
)
def download(
    database: DatabaseDep,
    selection: SelectionDep,
    variable: str = "concentration",
    types: Annotated[list[Name] | None, Query(alias="type")] = None,
    flags: Annotated[list[Flag] | None, Query(alias="flag")] = None,
) -> StreamingResponse:
    selection = replace(selection, types=types or (), flags=flags or ())
    with database.read() as connection:
        query_points.check(connection, selection, variable)
        names = variables.resolve([*variables.DEFAULT, variable])
        columns = query.series(connection, selection, names)
    headers = {"Content-Disposition": "attachment"}
    return StreamingResponse(_csv(columns), media_type="text/csv", headers=headers)


@router.get("/origin/{run_id}")
def origin(
    database: DatabaseDep, run_id: Annotated[int, Path(ge=1)], compound: Name
) -> dict[str, Any]:
    """A result's variables, with the peak, method, standards and changes that it came from."""
    with database.read() as connection:
        run = runs.get(connection, run_id)
        found = provenance.trace(connection, run)
    for result in found:
        if result["compound"].casefold() == compound.casefold():
            return result | {"name": run.name}
    raise InputError(f"run {run_id} has no result of {compound}")


@router.post("/flags", response_model=Reviewed)
def flag(database: DatabaseDep, user: UserDep, asked: Flagging) -> dict[str, Any]:
    """Flag one compound of these runs, and calculate its series again without integrating."""
    author = Author(user, asked.reason)
    return flag_review.flag(database, asked.runs, asked.compound, asked.flag, author)._asdict()


@router.post("/undo", response_model=Reviewed)
def undo(database: DatabaseDep, user: UserDep, asked: Undoing) -> dict[str, Any]:
    """Take back a change to the flags of points, and calculate its series again."""
    return flag_review.undo(database, asked.change, Author(user, asked.reason))._asdict()


def _csv(columns: Columns) -> Iterator[str]:
    lines = map(csv_rows.line, chain([columns], zip(*columns.values(), strict=True)))
    while some := list(islice(lines, _LINES_AT_ONCE)):
        yield "\n".join(some) + "\n"
