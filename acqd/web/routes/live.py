"""The station as it is now, and orders to its daemon."""

import logging
from datetime import UTC, datetime
from typing import Annotated, Any

from fastapi import APIRouter, Query
from pydantic import BaseModel, ConfigDict, Field

from acqd.archive import following
from acqd.station import control
from acqd.station.health.report import report
from acqd.web.context import DatabaseDep, UserDep

log = logging.getLogger(__name__)

POINTS = 4000  # a lowest and a highest for each pixel of a wide screen
LONGEST_NAME = 200

router = APIRouter(prefix="/live", tags=["live"])


class Order(BaseModel):
    model_config = ConfigDict(extra="forbid")

    command: control.Command
    instrument: str | None = Field(None, max_length=LONGEST_NAME, description="all if left out")


@router.get("")
def station(database: DatabaseDep) -> dict[str, Any]:
    """What `acqd status --format json` prints, with the server's `time`.

    `daemon` is running, down or unreachable. Each of `instruments` has its `last_run`, and while
    the daemon answers, its `state`, `phase`, `run`, `next` and `next_start`.
    """
    found = report(database.path, None)
    return {"ok": not found.problems, "time": datetime.now(UTC), **vars(found)}


@router.post("/orders")
def order(given: Order, database: DatabaseDep, user: UserDep) -> dict[str, Any]:
    """Pause, resume or stop after this run. The answer is that of `GET /api/live` after it."""
    control.ask(database.path, given.command, given.instrument)
    log.info("%s: %s, by %s", given.instrument or "all instruments", given.command, user)
    return station(database)


@router.get("/runs/{run_id}")
def news(
    database: DatabaseDep,
    run_id: int,
    channel: Annotated[str | None, Query(max_length=LONGEST_NAME)] = None,
    after_s: Annotated[float | None, Query(allow_inf_nan=False)] = None,
    seen: Annotated[str | None, Query(max_length=LONGEST_NAME)] = None,
) -> dict[str, Any]:
    """What is new in a run: `time_s` and `signal` after `after_s`, thinned to 4000 points.

    `details` has the run, its noise, gaps and peaks. It is null if `seen` is the `version` that
    an earlier answer gave, and nothing in it has changed since.
    """
    with database.read() as connection:
        return following.news(
            connection, run_id, channel, after_s=after_s, seen=seen, most_points=POINTS
        )


@router.get("/results")
def latest_results(
    database: DatabaseDep, instrument: Annotated[str, Query(max_length=LONGEST_NAME)]
) -> dict[str, Any]:
    """The `run` and `results` of the newest air run among the last 50 complete runs.

    Without one, they are those of the newest run with results; without that, `run` is null.
    """
    with database.read() as connection:
        return following.latest_results(connection, instrument)
