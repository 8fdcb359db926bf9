"""The channels of a run. Points, gaps and peaks belong to a channel."""

from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import Connection, insert, select, update

from acqd.store.schema import channels


@dataclass(frozen=True)
class StoredChannel:
    id: int
    run_id: int
    name: str
    unit: str | None
    rate_hz: float | None
    lsb: float | None
    clip_level: float | None
    points: int  # without those of the noise monitor
    monitor_noise: float | None  # what the noise monitor measured
    noise: float | None  # what the detector used
    method_toml: str | None  # with all that was derived filled in: it gives the peaks again
    time_estimated: bool  # the times come from no sample clock
    scans: bool = False  # it has whole spectra, and its points are their TIC
    segments_s: tuple[float, ...] = ()


def add(
    connection: Connection,
    run_id: int,
    name: str,
    *,
    unit: str | None = None,
    rate_hz: float | None = None,
    lsb: float | None = None,
    clip_level: float | None = None,
    time_estimated: bool = False,
    scans: bool = False,
    segments_s: Sequence[float] = (),
) -> int:
    """Returns the channel's id."""
    facts = {"unit": unit, "rate_hz": rate_hz, "lsb": lsb, "clip_level": clip_level}
    row = {"run_id": run_id, "name": name, "points": 0, "time_estimated": time_estimated, **facts}
    spectra = {"scans": scans, "segments_s": [float(time_s) for time_s in segments_s]}
    return connection.execute(insert(channels), row | spectra).lastrowid


def set_monitor_noise(connection: Connection, channel_id: int, noise: float) -> None:
    connection.execute(update(channels).filter_by(id=channel_id), {"monitor_noise": noise})


def set_integration(
    connection: Connection, channel_id: int, *, noise: float | None, method_toml: str
) -> None:
    """Keep what the detector worked with."""
    row = {"noise": noise, "method_toml": method_toml}
    connection.execute(update(channels).filter_by(id=channel_id), row)


def of_run(connection: Connection, run_id: int) -> list[StoredChannel]:
    """In the order in which they were added."""
    query = select(channels).filter_by(run_id=run_id).order_by(channels.c.id)
    rows = connection.execute(query).mappings()
    return [StoredChannel(**{**row, "segments_s": tuple(row["segments_s"])}) for row in rows]
