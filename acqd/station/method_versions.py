"""An instrument's method, as its calibration runs have updated it."""

import logging
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from sqlalchemy import Connection

from acqd.integration.method import Method
from acqd.integration.retention_updates import after_run
from acqd.station.config import Instrument
from acqd.station.detection import Detection
from acqd.station.run_plan import Planner
from acqd.station.writer import Transaction, Writer
from acqd.store import method_updates

log = logging.getLogger(__name__)


class MethodVersions:
    """`current` is the instrument with the method for its next run."""

    def __init__(self, instrument: Instrument, writer: Writer) -> None:
        self.current = instrument
        self.planner = Planner(writer.database)
        self.disowned_id: int | None = None  # a run whose valves failed it teaches nothing
        self._writer = writer
        # A replay brings a method for each channel, and repeats the past without changing it.
        method = None if instrument.channel_methods else instrument.method
        self._origin_toml = None if method is None else method.to_toml()

    def resume(self, connection: Connection) -> None:
        """Take up the last update, unless the user's method has changed since."""
        name = self.current.name
        if self._origin_toml is None:
            return
        if toml := method_updates.latest(connection, name, self._origin_toml):
            self.current = replace(self.current, method=Method.from_toml(toml, "the stored method"))
            log.info("%s: goes on with the retention times of its last calibration run", name)

    async def learn(
        self, run_id: int, ran: Instrument, detections: Mapping[str, Detection]
    ) -> None:
        """Take note of a complete run. A new version is stored before any run uses it."""
        if self._origin_toml is None or ran.method is None or ran.flush:
            return
        if run_id == self.disowned_id:
            return
        peaks = {name: each.result.peaks for name, each in detections.items() if each.result}
        method = after_run(ran.method, ran.run_type, peaks)
        if method is not ran.method:
            await self._writer.submit(partial(_store, run_id, self._origin_toml, method))
            self.current = replace(self.current, method=method)
            log.info("%s: run %d has updated the retention times", ran.name, run_id)


def _store(run_id: int, origin_toml: str, method: Method, writing: Transaction) -> None:
    method_updates.add(writing.connection, run_id, origin_toml, method.to_toml())
