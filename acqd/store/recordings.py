"""A stored run read back whole, to replay it or integrate it again."""

from collections.abc import Mapping
from dataclasses import dataclass

from sqlalchemy import Connection

from acqd.store import channels, methods, points, runs
from acqd.store import scans as stored_scans
from acqd.trace import Recording, Trace


@dataclass(frozen=True, eq=False)
class StoredRun:
    """The mappings go by channel name, and have every channel. A trace may be empty."""

    run: runs.Run
    recording: Recording
    channels: Mapping[str, channels.StoredChannel]
    monitors: Mapping[str, Trace]
    gaps: Mapping[str, list[points.StoredGap]]
    method_toml: str | None  # the user's; each channel has the completed one


def load(
    connection: Connection,
    run_id: int,
    *,
    scans: bool = True,
    span_s: tuple[float, float] | None = None,
) -> StoredRun:
    """The traces always come whole. The spectra can be left out, or kept to a span of time."""
    run = runs.get(connection, run_id)
    stored = channels.of_run(connection, run_id)

    def trace(channel: channels.StoredChannel, kind: points.Kind) -> Trace:
        return Trace(*points.load(connection, channel.id, kind), channel.name, channel.unit)

    traces = tuple(trace(channel, points.Kind.SIGNAL) for channel in stored)
    spectra, segments_s = None, tuple(time_s for each in stored for time_s in each.segments_s)
    if scans and (scanned := next((each for each in stored if each.scans), None)):
        spectra = stored_scans.load(connection, scanned.id, span_s)
    return StoredRun(
        run=run,
        recording=Recording(traces, run.started, run.sample, spectra, segments_s),
        channels={channel.name: channel for channel in stored},
        monitors={channel.name: trace(channel, points.Kind.MONITOR) for channel in stored},
        gaps={channel.name: points.load_gaps(connection, channel.id) for channel in stored},
        method_toml=None if run.method_id is None else methods.get(connection, run.method_id),
    )
