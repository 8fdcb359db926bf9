"""How records are spelled in the database. Each can be changed and undone apart from the others."""

import json
from collections.abc import Mapping
from datetime import UTC, datetime
from enum import StrEnum
from typing import NamedTuple

from acqd.calibration.range_flags import RangeFlag, read_row
from acqd.store.columns import utc_text

EVERY_INSTRUMENT = ""
ALWAYS = datetime.min.replace(tzinfo=UTC)


class Kind(StrEnum):
    PORTS = "ports"  # instrument: text
    STANDARDS = "standards"  # instrument: text
    CALIBRATION = "calibration"  # instrument: TOML
    METHOD = "method"  # [instrument, time]: version
    RUN_METHOD = "run_method"  # run: version
    POINT_FLAG = "point_flag"  # [run, compound]: flag
    RANGE_FLAG = "range_flag"  # [instrument, period, port, compound]: [rank, row]


class StoredRange(NamedTuple):
    rank: list[int]  # the change before it and its place in its own; the higher wins
    key: str
    row: RangeFlag


def method(instrument: str | None, since: datetime | None) -> str:
    return json.dumps([instrument or None, utc_text(since) if since else None])


def read_method(key: str) -> tuple[str | None, datetime | None]:
    instrument, since = json.loads(key)
    return instrument, datetime.fromisoformat(since) if since else None


def point(run_id: int, compound: str | None) -> str:
    return json.dumps([run_id, compound.casefold() if compound else None])


def read_point(key: str) -> tuple[int, str | None]:
    run_id, compound = json.loads(key)
    return run_id, compound


def range_key(instrument: str | None, row: RangeFlag) -> str:
    return json.dumps([instrument or None, *map(str.casefold, row.fields()[:-1])])


def range_value(rank: list[int], row: RangeFlag) -> str:
    return json.dumps([rank, *row.fields()])


def ranges_of(stored: Mapping[str, str], instrument: str | None) -> list[StoredRange]:
    own = {k: json.loads(v) for k, v in stored.items() if json.loads(k)[0] == (instrument or None)}
    return sorted(StoredRange(rank, key, read_row(row)) for key, (rank, *row) in own.items())


def scope(instrument: str | None) -> str:
    """Ends the summary of a change."""
    return f" for {instrument}" if instrument else ""
