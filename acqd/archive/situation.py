"""An instrument's runs as the records see them now, and what must be integrated again."""

from collections.abc import Iterable
from typing import NamedTuple

from sqlalchemy import Connection

from acqd.archive.method_changes import Versions
from acqd.archive.records import Records
from acqd.store import methods
from acqd.store.integrations import Basis, Finished


class Standing(NamedTuple):
    finished: Finished
    time_s: float
    type: str | None
    tank: str | None
    method_id: int | None  # the one that applies now
    outdated: dict[str, frozenset[str]]  # by channel, the compounds whose peaks may change

    def wanted(self, basis: Basis) -> Basis:
        return basis._replace(
            integrated=True, method_id=self.method_id, run_type=self.type, error=None
        )


class Situation:
    """Valid for as long as the transaction of `connection`."""

    def __init__(
        self,
        connection: Connection,
        instrument: str,
        records: Records,
        finished: Iterable[Finished],
        tomls: dict[int, str] | None = None,
    ) -> None:
        self.instrument, self.records = instrument, records
        self.tomls = dict(tomls or {})
        self._connection = connection
        self.versions = Versions(self.toml_of)
        self.runs = {each.run.id: self._standing(each) for each in finished}

    def toml_of(self, method_id: int) -> str:
        if method_id not in self.tomls:
            self.tomls[method_id] = methods.get(self._connection, method_id)
        return self.tomls[method_id]

    def _standing(self, finished: Finished) -> Standing:
        run, records = finished.run, self.records
        run_type, method_id = records.type_of(run), records.method_for(run)
        outdated = {
            basis.channel: names
            for basis in finished.bases
            if (names := self.versions.outdated(basis, method_id, run_type)) is not None
        }
        time_s = run.started.timestamp()
        return Standing(finished, time_s, run_type, records.tank_of(run), method_id, outdated)
