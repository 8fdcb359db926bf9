"""Start, watch and cancel reprocessing."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Annotated

from fastapi import APIRouter, Depends, FastAPI, HTTPException, Request
from pydantic import AwareDatetime, BaseModel, ConfigDict, Field

from acqd.archive.planning import Scope
from acqd.errors import InputError
from acqd.web.context import DatabaseDep
from acqd.web.reprocess_job import JobStatus, ReprocessJob


@asynccontextmanager
async def _owning_the_job(app: FastAPI) -> AsyncIterator[None]:
    try:
        yield
    finally:
        if job := getattr(app.state, "reprocess_job", None):
            await asyncio.to_thread(job.close)


async def _job_of(request: Request) -> ReprocessJob:
    """On the event loop, so that two first requests cannot make two."""
    state = request.app.state
    job: ReprocessJob = getattr(state, "reprocess_job", None) or ReprocessJob()
    state.reprocess_job = job
    return job


router = APIRouter(prefix="/reprocess", lifespan=_owning_the_job)
JobDep = Annotated[ReprocessJob, Depends(_job_of)]


class Wanted(BaseModel):
    """What is stale; or with a period (both ends included) or `everything`, every run."""

    model_config = ConfigDict(extra="forbid")

    instrument: str | None = Field(None, max_length=200)
    since: AwareDatetime | None = None
    until: AwareDatetime | None = None
    everything: bool = False


@router.get("")
def reprocessing(database: DatabaseDep, job: JobDep) -> JobStatus:
    """The job that runs or ran last, and how many results are stale."""
    status = job.status
    if not status.busy:
        with database.read() as connection:
            query = "SELECT count(*) FROM results WHERE stale"
            status.stale = connection.exec_driver_sql(query).scalar()
    return status


@router.post("", status_code=202)
def start_reprocessing(wanted: Wanted, database: DatabaseDep, job: JobDep) -> JobStatus:
    """As `acqd reprocess`, in the background. 409 while another job runs."""
    scope = Scope(wanted.instrument, wanted.since, wanted.until, wanted.everything)
    if scope.since and scope.until and scope.until < scope.since:
        raise InputError("until lies before since; swap them")
    with database.read() as connection:
        scope.instruments(connection)
    if not job.start(database.path, scope):
        raise HTTPException(409, "reprocessing is under way; wait for it, or cancel it")
    return job.status


@router.post("/cancel")
def cancel_reprocessing(job: JobDep) -> JobStatus:
    """Stop after the batch in hand. What is done is kept, and the next job goes on from there."""
    job.cancel()
    return job.status
