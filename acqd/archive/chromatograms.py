"""A stored run as it is drawn: its facts and peaks, and its traces thinned for a span."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import Connection

from acqd.archive import browsing, query, records
from acqd.dsp.thinning import within
from acqd.errors import InputError
from acqd.integration.conditioning import Conditioning
from acqd.integration.method import Method
from acqd.integration.results import Peak
from acqd.integration.schedule import Schedule
from acqd.store import alarms, channels, peaks, points, runs, scans
from acqd.store.channels import StoredChannel
from acqd.trace import Array

Facts = dict[str, Any]

BEND_POINTS = 32  # along a baseline that bends with what was subtracted
_OF_A_RESULT = (
    *("compound", "channel", "retention_time_s", "concentration", "uncertainty", "unit", "flag"),
    *("caution", "reason", "provisional", "stale", "standard_before", "standard_after"),
)


class Window(NamedTuple):
    """What is to be drawn: a span, open where None, in at most so many points."""

    start_s: float | None
    end_s: float | None
    points: int

    def thinned(self, time_s: Array, signal: Array, **beside: Array) -> Facts:
        """The extremes of `signal`, with the values that stand `beside` them."""
        if self.start_s is not None and self.end_s is not None and self.start_s >= self.end_s:
            raise InputError(f"the span {self.start_s:g} to {self.end_s:g} s must run forward")
        kept = within(time_s, signal, self.start_s, self.end_s, self.points)
        series = {"time_s": time_s, "signal": signal, **beside}
        return {
            **{name: values[kept].tolist() for name, values in series.items()},
            "thinned": bool(len(kept) and kept[-1] - kept[0] >= len(kept)),
        }


def describe(connection: Connection, run_id: int) -> Facts:
    """The run with its channels, their peaks and gaps, its results and its neighbours."""
    run = runs.get(connection, run_id)
    on_file = records.load(connection, run.instrument)
    found = query.series(connection, query.Selection(run=run_id), _OF_A_RESULT)
    results = list(query.rows(found))
    return {
        **vars(replace(run, type=on_file.type_of(run))),
        "tank": on_file.tank_of(run),
        "faults": alarms.faults_of(connection, run_id),
        "neighbours": browsing.neighbours(connection, run, on_file),
        "channels": [_channel(connection, each) for each in channels.of_run(connection, run_id)],
        "results": results,
    }


def channel_of(connection: Connection, run_id: int, name: str | None) -> StoredChannel:
    """The channel of that name, or without one the first."""
    found = channels.of_run(connection, runs.get(connection, run_id).id)
    for channel in found:
        if name in (None, channel.name):
            return channel
    names = ", ".join(each.name for each in found) or "none"
    raise InputError(f"run {run_id} has no channel {name or 'yet'}; it has {names}")


def with_scans(channel: StoredChannel) -> StoredChannel:
    if not channel.scans:
        raise InputError(f"run {channel.run_id} has no mass spectra on its channel {channel.name}")
    return channel


def trace(
    connection: Connection, channel: StoredChannel, window: Window, ion: float | None = None
) -> Facts:
    """The channel's own points, or the trace of one ion."""
    if ion is None:
        return window.thinned(*points.load(connection, channel.id))
    spectra = scans.load(connection, with_scans(channel).id)
    return window.thinned(spectra.time_s, spectra.ion(ion))


def monitor(connection: Connection, channel: StoredChannel, window: Window) -> Facts:
    """The points of the noise monitor; none if the run had no monitor."""
    return window.thinned(*points.load(connection, channel.id, points.Kind.MONITOR))


def _channel(connection: Connection, channel: StoredChannel) -> Facts:
    hidden = ("id", "run_id", "method_toml")
    found = peaks.load(connection, channel.id)
    bends = _bent_baselines(connection, channel, found)
    return {
        **{key: fact for key, fact in vars(channel).items() if key not in hidden},
        "gaps": [gap._asdict() for gap in points.load_gaps(connection, channel.id)],
        "peaks": [peak.to_dict() | bends.get(n, {}) for n, peak in enumerate(found)],
    }


def _bent_baselines(
    connection: Connection, channel: StoredChannel, found: list[Peak]
) -> dict[int, Facts]:
    """On the raw trace, a baseline bends with the blank run or trend that was subtracted."""
    if channel.method_toml is None:
        return {}
    method = Method.from_toml(channel.method_toml)
    method = method.for_tic() if channel.scans else method
    conditioning = Conditioning(Schedule(method), 0.0)
    if not conditioning.backgrounds:
        return {}
    conditioning.shape(*points.load(connection, channel.id), last=True)
    bent = (bent_baseline(peak, conditioning.subtracted) for peak in found)
    return {number: {"baseline": line} for number, line in enumerate(bent) if line}


def bent_baseline(
    peak: Peak, subtracted: Callable[[Array], Array] | None
) -> dict[str, list[float]] | None:
    """Under a peak on the raw trace, if a blank run or trend was subtracted."""
    if subtracted is None or peak.ion is not None:
        return None
    time_s = np.linspace(peak.start_s, peak.end_s, BEND_POINTS, dtype=np.float64)
    curve = subtracted(time_s)
    ends = peak.baseline_start - curve[0], peak.baseline_end - curve[-1]
    level = curve + np.linspace(ends[0], ends[1], BEND_POINTS)
    return {"time_s": time_s.tolist(), "signal": level.tolist()}
