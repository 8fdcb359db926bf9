"""The slope of a stored channel, from the method that gave its peaks."""

from typing import Literal

from sqlalchemy import Connection, select

from acqd.archive.chromatograms import Facts, Window
from acqd.errors import InputError
from acqd.integration.method import Method
from acqd.integration.slopes import Slopes, WatchedDetector
from acqd.spectra.ions.segments import cut_at
from acqd.store import points, runs, schema
from acqd.store.channels import StoredChannel

Derivative = Literal["slope", "curvature"]


def derivative(
    connection: Connection, channel: StoredChannel, window: Window, which: Derivative
) -> Facts:
    """The slope or the curvature as `signal`, beside the slope's thresholds and the width."""
    seen = watched(connection, channel).slopes()
    beside = {name: getattr(seen, name) for name in ("rising", "falling", "width_s")}
    return window.thinned(seen.time_s, seen[Slopes._fields.index(which)], **beside)


def watched(connection: Connection, channel: StoredChannel) -> WatchedDetector:
    """The detector, having been through the channel again. Of a GC/MS run, that is the TIC."""
    if channel.method_toml is None:
        raise InputError(
            f"run {channel.run_id} has no slope yet: it must end, or be integrated by "
            "`acqd reprocess`"
        )
    method = Method.from_toml(channel.method_toml)
    time_s, signal = points.load(connection, channel.id)
    if channel.scans:
        method = cut_at(method.for_tic(), channel.segments_s)
        lit = int((signal != 0).argmax()) if signal.any() else len(signal)  # the filament's delay
        time_s, signal = time_s[lit:], signal[lit:]
    detector = WatchedDetector(
        method,
        clip_level=channel.clip_level,
        run_type=_run_type(connection, channel),
        segments_s=channel.segments_s,
    )
    detector.feed(time_s, signal)
    detector.finish()
    return detector


def _run_type(connection: Connection, channel: StoredChannel) -> str | None:
    """As it was when the peaks were found."""
    query = select(schema.integrations.c.run_type).filter_by(channel_id=channel.id)
    kept = connection.execute(query).first()
    return kept[0] if kept else runs.get(connection, channel.run_id).type
