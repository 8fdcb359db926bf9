"""Where an instrument was not measuring, or changed its way of doing so."""

from collections.abc import Sequence
from itertools import pairwise
from math import inf

import numpy as np

from acqd.integration.events import TimedEvent
from acqd.integration.method import Method
from acqd.scans import Scans
from acqd.trace import Array

CUT_S = 1e-6  # far shorter than any scan
BACKGROUND_SHARE = 0.75  # of the points; with more above zero, zero is not the ion's baseline
FLANK_SHARE = 0.02  # of the highest point; a trace that stops above this stops on a peak


def after_delay(scans: Scans) -> Scans:
    """Without the empty scans at the start, during which the filament was off."""
    lit = np.flatnonzero(scans.tic())
    return scans[int(lit[0]) if len(lit) else len(scans) :]


def cut_at(method: Method, segments_s: Sequence[float]) -> Method:
    """Cut a trace where each segment begins, so that the step there is no peak."""
    cuts = [
        TimedEvent(start_s=s - 2 * CUT_S, end_s=s - CUT_S, inhibit="points") for s in segments_s
    ]
    return method.changed(events=(*method.events, *cuts)) if cuts else method


def scanned(time_s: Array, signal: Array, at_s: float, bounds_s: Sequence[float]) -> slice:
    """The points around `at_s`, up to a segment in which the ion is not scanned.

    Such a segment is all zeros. So may be one that only lacks background, which is kept as
    baseline unless the ion has a background beside it or a peak is cut off there.
    """
    edges = np.unique(time_s.searchsorted([-inf, *bounds_s, inf])).tolist()
    silent = [(a, b) for a, b in pairwise(edges) if not signal[a:b].any()]
    at = int(time_s.searchsorted(at_s))
    first = max((b for _, b in silent if b <= at), default=0)
    stop = min((a for a, _ in silent if a > at), default=len(time_s))
    kept = signal[first:stop]
    if not kept.any() or np.count_nonzero(kept) > BACKGROUND_SHARE * len(kept):
        return slice(first, stop)
    flank = FLANK_SHARE * kept.max()
    return slice(first if kept[0] > flank else 0, stop if kept[-1] > flank else len(time_s))
