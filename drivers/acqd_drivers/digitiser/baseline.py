"""The points that the noise monitor is given."""

import numpy as np

from acqd.trace import Array

# Of a run's windows in order of roughness, the one this far up is taken: it is baseline unless
# peaks fill two thirds of the run, and is not the luckiest, which would understate the noise.
QUIET_SHARE = 1 / 3


def latest_unbroken(rows: Array) -> Array:
    """The rows after the last lost one."""
    lost = np.flatnonzero(np.isnan(rows[:, 0]))
    return rows[lost[-1] + 1 :] if lost.size else rows


def quiet_window(points: Array, size: int) -> Array | None:
    """For each channel, `size` points of a run's baseline; None if no window is whole."""
    windows = points[: len(points) // size * size].reshape(-1, size, points.shape[1])
    windows = windows[~np.isnan(windows).any(axis=(1, 2))]
    if not len(windows):
        return None
    roughness = np.diff(windows, axis=1).std(axis=1)
    chosen = np.argsort(roughness, axis=0)[int(len(windows) * QUIET_SHARE)]
    return np.column_stack([windows[n, :, channel] for channel, n in enumerate(chosen)])
