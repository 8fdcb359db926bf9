"""The spectrum of a stored run at a time, or over a span, less a background."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from sqlalchemy import Connection

from acqd.archive.chromatograms import Facts, with_scans
from acqd.dsp.thinning import within
from acqd.errors import InputError
from acqd.spectra.combining import combine
from acqd.store import points, scans
from acqd.store.channels import StoredChannel
from acqd.trace import Array

Span: TypeAlias = tuple[float, float]

MOST_SCANS = 2000  # combining more takes seconds, and no peak is that wide
MOST_POINTS = 20_000  # of a spectrum; a longer one keeps its extremes


def spectrum(
    connection: Connection, channel: StoredChannel, span_s: Span, background_s: Sequence[Span] = ()
) -> Facts:
    """A span that holds no scan stands for the nearest. Scans count from 1, as in the commands."""
    time_s, _ = points.load(connection, with_scans(channel).id)
    if not len(time_s):
        raise InputError(f"run {channel.run_id} has no scans yet")
    ranges = [_scans_in(time_s, each) for each in (span_s, *background_s)]
    if (count := sum(last - first + 1 for first, last in ranges)) > MOST_SCANS:
        raise InputError(f"that is {count} scans; choose at most {MOST_SCANS}")
    spans = [(time_s.item(first - 1), time_s.item(last - 1)) for first, last in ranges]
    lowest, highest = min(first for first, _ in ranges), max(last for _, last in ranges)
    loaded = scans.load(connection, channel.id, (time_s[lowest - 1], time_s[highest - 1]))
    top, *beside = [(first - lowest + 1, last - lowest + 1) for first, last in ranges]
    alone = count == 1  # shown as it was measured: combining would merge near centroids
    found = loaded.spectrum(0) if alone else combine(loaded, [top], background=beside)
    kept = within(found.mz, found.intensity, None, None, MOST_POINTS)
    return {
        "mz": found.mz[kept].tolist(),
        "intensity": found.intensity[kept].tolist(),
        "profile": found.profile,
        "scans": ranges[0],
        "span_s": spans[0],
        "background_scans": ranges[1:],
        "background_s": spans[1:],
    }


def _scans_in(time_s: Array, span_s: Span) -> tuple[int, int]:
    if span_s[1] < span_s[0]:
        raise InputError(f"the span {span_s[0]:g} to {span_s[1]:g} s must run forward")
    first, stop = int(time_s.searchsorted(span_s[0])), int(time_s.searchsorted(span_s[1], "right"))
    if first < stop:
        return first + 1, stop
    nearest = int(np.abs(time_s - sum(span_s) / 2).argmin()) + 1
    return nearest, nearest
