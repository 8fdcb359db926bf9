"""Fewer points for drawing, chosen so that no peak or dip vanishes."""

import numpy as np
from numpy.typing import NDArray

from acqd.trace import Array


def extremes(signal: Array, stretches: int) -> NDArray[np.intp]:
    """The indices of the lowest and the highest finite point of each equal stretch, in order."""
    finite = np.flatnonzero(np.isfinite(signal))
    if len(finite) <= stretches:
        return finite
    values = signal[finite]
    size, longer = divmod(len(values), stretches)
    cut = longer * (size + 1)
    picked = [
        first + rows.shape[1] * np.arange(len(rows)) + pick(rows, axis=1)
        for first, rows in (
            (0, values[:cut].reshape(-1, size + 1)),
            (cut, values[cut:].reshape(-1, size)),
        )
        for pick in (np.argmin, np.argmax)
    ]
    kept: NDArray[np.intp] = finite[np.unique(np.concatenate(picked))]
    return kept


def within(
    x: Array, signal: Array, start: float | None, end: float | None, points: int
) -> NDArray[np.intp]:
    """At most `points` indices for a span. One lies beyond each end, so a line reaches the edge."""
    first = 0 if start is None else max(0, int(x.searchsorted(start, "right")) - 1)
    stop = len(x) if end is None else min(len(x), int(x.searchsorted(end)) + 1)
    if stop - first <= points:
        return np.arange(first, stop)
    inner = first + extremes(signal[first:stop], (points - 2) // 2)
    return np.union1d(inner, [first, stop - 1])
