"""The peaks of a channel."""

from collections.abc import Iterable
from typing import Any

from sqlalchemy import Connection, delete, insert, select, update

from acqd.integration.results import Peak
from acqd.store.schema import peaks


def add(connection: Connection, channel_id: int, peak: Peak) -> int:
    """Returns the peak's id."""
    return connection.execute(insert(peaks), _row(channel_id, peak)).lastrowid


def rename(connection: Connection, peak_id: int, name: str | None) -> None:
    connection.execute(update(peaks).filter_by(id=peak_id), {"name": name})


def replace(connection: Connection, channel_id: int, final: Iterable[Peak]) -> None:
    """Make these the channel's peaks: with their final names, or after integrating again."""
    connection.execute(delete(peaks).filter_by(channel_id=channel_id))
    if rows := [_row(channel_id, peak) for peak in final]:
        connection.execute(insert(peaks), rows)


def load(connection: Connection, channel_id: int) -> list[Peak]:
    """In order of retention time."""
    query = select(peaks).filter_by(channel_id=channel_id)
    rows = connection.execute(query.order_by(peaks.c.retention_time_s, peaks.c.id))
    return [Peak.from_dict(row._asdict()) for row in rows]


def _row(channel_id: int, peak: Peak) -> dict[str, Any]:
    """With every column, as rows that are inserted together must have the same ones."""
    without_ion: dict[str, Any] = {"ion": None, "qualifiers": [], "confirmed": None}
    return {"channel_id": channel_id, **without_ion, **peak.to_dict()}
