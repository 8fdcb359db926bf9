"""Stored runs, and their traces thinned for drawing."""

from datetime import UTC, datetime
from typing import Annotated

from fastapi import APIRouter, Depends, Path, Query
from pydantic import BaseModel, Field, FiniteFloat

from acqd.archive import browsing, chromatogram_slopes, chromatograms, query_runs
from acqd.archive.chromatograms import Facts, Window
from acqd.store import integrations
from acqd.store.runs import Run
from acqd.web.context import DatabaseDep

MOST_RUNS = 1000  # in one answer
MOST_POINTS = 20_000  # several to each pixel of the widest screen
LONGEST_NAME = 200

router = APIRouter(tags=["runs"])

RunId = Annotated[int, Path(ge=0, lt=2**63)]
Name = Annotated[str | None, Query(max_length=LONGEST_NAME)]


class Listing(BaseModel):
    instruments: list[str] = Field(description="All that have runs, whatever was asked for.")
    runs: list[Run]


class Line(BaseModel):
    time_s: list[float]
    signal: list[float | None]
    thinned: bool = Field(description="Whether a narrower span would show more.")


class SlopeLine(Line):
    rising: list[float] = Field(description="A slope above this triggers.")
    falling: list[float] = Field(description="A slope below this is a falling flank.")
    width_s: list[float] = Field(description="The width at which peaks were sought.")


def _window(
    start_s: FiniteFloat | None = None,
    end_s: FiniteFloat | None = None,
    points: Annotated[int, Query(ge=4, le=MOST_POINTS)] = 2000,
) -> Window:
    return Window(start_s, end_s, points)


WindowDep = Annotated[Window, Depends(_window)]


@router.get("/runs")
def list_runs(
    database: DatabaseDep,
    instrument: Name = None,
    type: Name = None,
    text: Name = None,
    until: datetime | None = None,
    limit: Annotated[int, Query(ge=1, le=MOST_RUNS)] = 100,
) -> Listing:
    """Newest first. `text` is part of a name or sample; `until` is included, and UTC by default."""
    until = until and until.replace(tzinfo=until.tzinfo or UTC)
    with database.read() as connection:
        found = browsing.newest(
            connection, limit, instrument=instrument, type=type, until=until, text=text
        )
        instruments = integrations.instruments(connection)
        return Listing(instruments=instruments, runs=query_runs.typed(connection, found))


@router.get("/runs/{run}")
def describe_run(database: DatabaseDep, run: RunId) -> Facts:
    """The fields of a listed run, its `tank` and `faults`, its `channels` with their `peaks` and
    `gaps`, its `results` by compound, and the ids of its `neighbours` on the instrument.
    """
    with database.read() as connection:
        return chromatograms.describe(connection, run)


@router.get("/runs/{run}/trace", response_model=Line)
def trace(
    database: DatabaseDep,
    run: RunId,
    window: WindowDep,
    channel: Name = None,
    ion: Annotated[FiniteFloat | None, Query(gt=0)] = None,
) -> Facts:
    """A channel (the first by default) or one m/z, thinned by minimum and maximum."""
    with database.read() as connection:
        found = chromatograms.channel_of(connection, run, channel)
        return chromatograms.trace(connection, found, window, ion)


@router.get("/runs/{run}/monitor", response_model=Line)
def monitor(database: DatabaseDep, run: RunId, window: WindowDep, channel: Name = None) -> Facts:
    """The noise-monitor window; empty if the run had none."""
    with database.read() as connection:
        found = chromatograms.channel_of(connection, run, channel)
        return chromatograms.monitor(connection, found, window)


@router.get("/runs/{run}/slope", response_model=SlopeLine)
def slope(
    database: DatabaseDep,
    run: RunId,
    window: WindowDep,
    channel: Name = None,
    show: chromatogram_slopes.Derivative = "slope",
) -> Facts:
    """The slope that the detector followed, or its curvature, and the slope's thresholds."""
    with database.read() as connection:
        found = chromatograms.channel_of(connection, run, channel)
        return chromatogram_slopes.derivative(connection, found, window, show)
