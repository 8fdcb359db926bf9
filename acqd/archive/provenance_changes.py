"""Which of the recorded changes bear on one result."""

import json
from collections.abc import Collection, Mapping, Sequence
from functools import cache
from typing import Any

from sqlalchemy import Connection

from acqd.archive import records_keys as keys
from acqd.archive.records_keys import Kind
from acqd.archive.trail import undone_by
from acqd.calibration.ports import PortsLog
from acqd.calibration.range_flags import read_row
from acqd.calibration.settings import Settings
from acqd.calibration.standards import Standards
from acqd.store import changes
from acqd.store.changes import Item

Result = Mapping[str, Any]


class Trail:
    """The changes that can concern one instrument. Each version of a file is parsed once."""

    def __init__(self, connection: Connection, instrument: str) -> None:
        history = changes.listing(connection)
        self._undone = undone_by(history)
        self._history = [(each, changes.items_of(connection, each.id)) for each in history]
        self._scopes = (instrument, keys.EVERY_INSTRUMENT, None)
        self._ports = cache(PortsLog.from_text)
        self._standards = cache(Standards.from_text)
        self._settings = cache(Settings.from_toml)

    def behind(
        self, result: Result, standards: Sequence[Result], versions: Collection[int | None]
    ) -> list[dict[str, Any]]:
        """Those to its method, plumbing, tank, settings and flags, and to its standards'."""
        runs = [result, *standards]
        versions = {*versions, *(each["method"] for each in standards)}
        return [
            {**vars(change), "undone_by": self._undone.get(change.id)}
            for change, items in self._history
            if any(self._bears(item, result, runs, versions) for item in items)
        ]

    def _bears(
        self, item: Item, result: Result, runs: Sequence[Result], versions: Collection[int | None]
    ) -> bool:
        compound, ids = result["compound"], [run["run"] for run in runs]
        values = [value for value in (item.before, item.after) if value is not None]
        match item.kind:
            case Kind.METHOD:
                instrument, since = keys.read_method(item.key)
                begun = since is None or any(since <= run["time"] for run in runs)
                used = any(int(value) in versions for value in values)
                return instrument in self._scopes and begun and used
            case Kind.RUN_METHOD:
                return int(item.key) in ids
            case Kind.POINT_FLAG:
                run_id, name = keys.read_point(item.key)
                return run_id in ids and name in (None, compound.casefold())
            case Kind.RANGE_FLAG:
                rows = (read_row(json.loads(value)[1:]) for value in values)
                return json.loads(item.key)[0] in self._scopes and any(
                    row.covers(run["time"], run["port"], compound) for row in rows for run in runs
                )
        return item.key in self._scopes and (
            self._says(item.kind, item.before or "", result, runs)
            != self._says(item.kind, item.after or "", result, runs)
        )

    def _says(self, kind: str, text: str, result: Result, runs: Sequence[Result]) -> object:
        """What a whole file has to say of this result."""
        if kind == Kind.PORTS:
            return [self._ports(text).at(run["time"], run["port"]) for run in runs]
        if kind == Kind.STANDARDS:
            return self._standards(text).assays(result["standard_tank"], result["compound"])
        return self._settings(text).at(result["compound"], result["time"].timestamp())
