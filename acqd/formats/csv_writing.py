"""Traces as CSV, with every digit. An empty field marks a gap."""

from collections.abc import Sequence

import numpy as np

from acqd.formats import csv_rows
from acqd.formats.points import missing_spans
from acqd.trace import Array, Trace


def share_times(traces: Sequence[Trace]) -> bool:
    """Whether one column of times serves all, leaving fields empty only at gaps and at the ends."""
    time_s = _times(traces)
    for trace in traces:
        inner_s = time_s[(time_s >= trace.time_s[0]) & (time_s <= trace.time_s[-1])]
        if len(missing_spans(inner_s, np.isin(inner_s, trace.time_s))) > len(trace.missing):
            return False
    return True


def to_csv(traces: Sequence[Trace]) -> bytes:
    time_s = _times(traces)
    table = np.full((time_s.size, 1 + len(traces)), np.nan)
    table[:, 0] = time_s
    for column, trace in enumerate(traces, 1):
        table[np.searchsorted(time_s, trace.time_s), column] = trace.signal
    names = (f"{each.channel} ({each.unit})" if each.unit else each.channel for each in traces)
    rows = (",".join(map(repr, row)).replace("nan", "") for row in table.tolist())
    return "\n".join([csv_rows.line(["time_s", *names]), *rows, ""]).encode()


def _times(traces: Sequence[Trace]) -> Array:
    """Those of all points, and one inside each gap that no other channel has a point in."""
    time_s = np.unique(np.concatenate([trace.time_s for trace in traces]))
    marks_s: list[float] = []
    for trace in traces:
        absent_s = np.setdiff1d(time_s, trace.time_s, assume_unique=True)
        shown = set(np.searchsorted(trace.time_s, absent_s).tolist())
        for span_s in trace.missing:
            if int(np.searchsorted(trace.time_s, span_s[0])) not in shown:
                marks_s += span_s
    return np.union1d(time_s, marks_s)
