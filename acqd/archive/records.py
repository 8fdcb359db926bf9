"""Everything besides its points that an instrument's results are derived from."""

from bisect import bisect_right
from dataclasses import dataclass
from datetime import datetime
from typing import Protocol

from sqlalchemy import Connection

from acqd.archive import records_keys as keys
from acqd.archive.records_keys import Kind
from acqd.calibration.ports import PortsLog
from acqd.calibration.range_flags import RangeFlags
from acqd.calibration.settings import Settings
from acqd.calibration.standards import Standards
from acqd.store import records


class RunFacts(Protocol):
    """What is needed of a run. A `store.runs.Run` has it."""

    @property
    def id(self) -> int: ...
    @property
    def started(self) -> datetime: ...
    @property
    def type(self) -> str | None: ...
    @property
    def port(self) -> int | None: ...
    @property
    def method_id(self) -> int | None: ...


@dataclass(frozen=True)
class Records:
    ports: PortsLog
    standards: Standards
    range_flags: RangeFlags
    point_flags: dict[tuple[int, str | None], str]  # by run and folded compound; None for all
    settings: Settings
    run_methods: dict[int, int]
    # Versions by the time from which they apply: the instrument's own, then those for all.
    dated_methods: tuple[list[tuple[datetime, int]], ...]

    def method_for(self, run: RunFacts) -> int | None:
        """The id of the version in `store.methods`, or None if the run is to be tuned."""
        if run.id in self.run_methods:
            return self.run_methods[run.id]
        for dated in self.dated_methods:
            if index := bisect_right(dated, run.started, key=lambda entry: entry[0]):
                return dated[index - 1][1]
        return run.method_id

    def type_of(self, run: RunFacts) -> str | None:
        plumbing = self.ports.at(run.started, run.port)
        return run.type or (plumbing.type if plumbing else None)

    def tank_of(self, run: RunFacts) -> str | None:
        plumbing = self.ports.at(run.started, run.port)
        return plumbing.tank if plumbing else None

    def flag_for(self, run: RunFacts, compound: str) -> str | None:
        """A person's F or U: that of the point, else of its run, else of a range."""
        return (
            self.point_flags.get((run.id, compound.casefold()))
            or self.point_flags.get((run.id, None))
            or self.range_flags.at(run.started, run.port, compound)
        )


def load(connection: Connection, instrument: str | None) -> Records:
    """The records of one instrument, or with None those that hold for all."""
    scopes = [instrument, None] if instrument else [None]
    flags = records.of_kind(connection, Kind.POINT_FLAG)
    run_methods = records.of_kind(connection, Kind.RUN_METHOD)
    methods = records.of_kind(connection, Kind.METHOD)
    dated = [(*keys.read_method(key), int(version)) for key, version in methods.items()]
    ranges = (row for scope in reversed(scopes) for row in own_ranges(connection, scope).rows)
    settings = text_of(connection, Kind.CALIBRATION, instrument)
    return Records(
        ports=PortsLog.from_text(text_of(connection, Kind.PORTS, instrument)),
        standards=Standards.from_text(text_of(connection, Kind.STANDARDS, instrument)),
        range_flags=RangeFlags(tuple(ranges)),
        point_flags={keys.read_point(key): flag for key, flag in flags.items()},
        settings=Settings.from_toml(settings, "the stored calibration settings"),
        run_methods={int(run): int(version) for run, version in run_methods.items()},
        dated_methods=tuple(
            sorted((since or keys.ALWAYS, version) for of, since, version in dated if of == scope)
            for scope in scopes
        ),
    )


def text_of(connection: Connection, kind: Kind, instrument: str | None) -> str:
    """A whole file: the instrument's own, or else the one for all."""
    own = records.get(connection, kind, instrument) if instrument else None
    return own or records.get(connection, kind, keys.EVERY_INSTRUMENT) or ""


def own_ranges(connection: Connection, instrument: str | None) -> RangeFlags:
    """The range flags given for just this instrument, or with None for all."""
    stored = keys.ranges_of(records.of_kind(connection, Kind.RANGE_FLAG), instrument)
    return RangeFlags(tuple(entry.row for entry in stored))
