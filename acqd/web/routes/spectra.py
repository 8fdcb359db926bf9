"""The mass spectra of stored runs."""

from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import BaseModel, Field, FiniteFloat

from acqd.archive import chromatograms, run_spectra
from acqd.archive.chromatograms import Facts
from acqd.errors import InputError
from acqd.web.context import DatabaseDep
from acqd.web.routes.runs import Name, RunId

MOST_BACKGROUNDS = 4

router = APIRouter(tags=["runs"])


class Spectrum(BaseModel):
    mz: list[float]
    intensity: list[float]
    profile: bool = Field(description="A sampled curve, rather than one centroid for each ion.")
    scans: tuple[int, int] = Field(description="The first and the last, counted from 1.")
    span_s: tuple[float, float]
    background_scans: list[tuple[int, int]]
    background_s: list[tuple[float, float]]


@router.get("/runs/{run}/spectrum", response_model=Spectrum)
def spectrum(
    database: DatabaseDep,
    run: RunId,
    start_s: FiniteFloat,
    end_s: FiniteFloat | None = None,
    background_s: Annotated[
        list[FiniteFloat] | None,
        Query(max_length=2 * MOST_BACKGROUNDS, description="A start and an end for each span."),
    ] = None,
    channel: Name = None,
) -> Facts:
    """The scan nearest `start_s`, or the mean of those up to `end_s`, less that of the background.

    At most 2000 scans in all. A spectrum of more than 20,000 points is thinned.
    """
    ends = background_s or []
    if len(ends) % 2:
        raise InputError("background_s has a start without an end; give it twice for each span")
    beside = list(zip(ends[::2], ends[1::2], strict=True))
    span_s = (start_s, start_s if end_s is None else end_s)
    with database.read() as connection:
        found = chromatograms.channel_of(connection, run, channel)
        return run_spectra.spectrum(connection, found, span_s, beside)
