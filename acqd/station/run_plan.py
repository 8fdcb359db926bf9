"""What the records say about integrating a run: its method, and its type if it has none."""

import asyncio
import logging
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import Connection

from acqd.archive import records
from acqd.integration.method import Method
from acqd.station.config import Instrument
from acqd.store import methods, outbox
from acqd.store.database import Database

log = logging.getLogger(__name__)

# The read takes milliseconds. The points are recorded meanwhile, but their peaks wait for it.
READ_LIMIT_S = 10.0
_NO_ID = 0  # of a run that is not stored yet, and so has no method of its own


class Plan(NamedTuple):
    run_type: str | None
    method_id: int | None = None  # of the records' method; None leaves the run the station file's
    method: Method | None = None

    def applied_to(self, instrument: Instrument) -> Instrument:
        return replace(instrument, run_type=self.run_type, method=self.method or instrument.method)


class Facts(NamedTuple):
    id: int
    started: datetime
    type: str | None
    port: int | None
    method_id: None = None  # so that the records give theirs or none


def read(connection: Connection, instrument: str, run: Facts) -> Plan:
    if instrument == outbox.REPLAY:  # it brings its own method
        return Plan(run.type)
    known = records.load(connection, instrument)
    if (version := known.method_for(run)) is None:
        return Plan(known.type_of(run))
    method = Method.from_toml(methods.get(connection, version), f"method version {version}")
    return Plan(known.type_of(run), version, method)


class Planner:
    """Reads the records anew for each run of an instrument, off the event loop."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._logged_id: int | None = None

    async def plan(self, instrument: Instrument, started: datetime) -> Plan:
        """Never fails: without the records, the run has what the station file gives it."""
        name, run = instrument.name, Facts(_NO_ID, started, instrument.run_type, instrument.port)
        try:
            async with asyncio.timeout(READ_LIMIT_S):
                plan = await asyncio.to_thread(self._read, name, run)
        except Exception as error:
            log.warning(
                "%s: the records cannot be read (%r); this run has the station file's method, "
                "and `acqd reprocess` gives it theirs",
                *(name, error),
            )
            return Plan(run.type)
        if plan.method_id != self._logged_id:
            self._logged_id = plan.method_id
            _log_change(instrument, plan)
        return plan

    def _read(self, instrument: str, run: Facts) -> Plan:
        with self._database.read() as connection:
            return read(connection, instrument, run)


def _log_change(instrument: Instrument, plan: Plan) -> None:
    name, version = instrument.name, plan.method_id
    if plan.method is None:
        log.info("%s: the records give no method now; the station file decides again", name)
        return
    if instrument.method in (None, plan.method):
        log.info("%s: integrates with method version %d of the records", name, version)
    else:
        log.warning(
            "%s: method version %d of the records is used in place of the station file's; "
            "change it with `acqd method add`",
            *(name, version),
        )
    if plan.method.update_times_on and "update_times_on" in plan.method.model_fields_set:
        log.warning("%s: update_times_on has no effect in a method of the records", name)
