"""Statistics of the few runs before each run.

Each is taken from its own window alone, not from running sums, so it comes out the same to the
last bit wherever the series begins.
"""

import numpy as np

from acqd.calibration.arrays import Floats, Indices


def last(
    time_s: Floats, until_s: Floats, span_s: Floats | float, count: int
) -> tuple[Indices, Indices]:
    """Slices of `time_s`: at most `count` elements, in the `span_s` that ends with `until_s`."""
    stop = np.searchsorted(time_s, until_s, side="right")
    return np.maximum(np.searchsorted(time_s, until_s - span_s), stop - count), stop


def means(values: Floats, start: Indices, stop: Indices) -> Floats:
    """The mean of each slice; NaN for an empty one."""
    sums = np.add.reduceat(np.append(values, 0.0), np.column_stack([start, stop]).ravel())[::2]
    return np.where(stop > start, sums / np.maximum(stop - start, 1), np.nan)


def earlier(values: Floats, start: Indices, count: int) -> Floats:
    """For each element, a row of the `count` before it; NaN for those before its `start`."""
    padded = np.concatenate([np.full(count, np.nan), values])
    rows = np.lib.stride_tricks.sliding_window_view(padded, count)[:-1].copy()
    skipped = start - np.arange(len(values)) + count
    short = np.flatnonzero(skipped > 0)
    rows[short] = np.where(np.arange(count) < skipped[short, None], np.nan, rows[short])
    return rows


def medians(rows: Floats) -> tuple[Floats, Indices]:
    """The median of the numbers in each row, and how many they are."""
    rows = np.sort(rows, axis=1)
    count = rows.shape[1] - np.count_nonzero(np.isnan(rows), axis=1)
    each = np.arange(len(rows))
    return (rows[each, (count - 1) // 2] + rows[each, count // 2]) / 2, count


def take(values: Floats, index: Indices) -> Floats:
    """`values[index]`, with NaN for NONE."""
    return np.append(values, np.nan)[index]
