"""Find and replace single wild points."""

import numpy as np

from acqd.trace import Array

REACH = 3  # points on either side that decide about a point
# A spike stands this many times further off the curve through its neighbours than they bend.
# A real peak passes for one only if it is about one point wide.
ISOLATION = 4
SIGNIFICANCE = 7  # times the noise, which pure noise all but never reaches


def without_spikes(signal: Array, noise: float) -> Array:
    """All but `REACH` points at either end, with spikes put on the cubic through four others."""
    middle = signal[3:-3]
    curve = (4 * (signal[2:-4] + signal[4:-2]) - (signal[1:-5] + signal[5:-1])) / 6
    off = np.abs(middle - curve)
    suspects = np.flatnonzero(off > SIGNIFICANCE * noise)
    if not len(suspects):
        return middle
    near = signal[suspects + np.arange(2 * REACH + 1)[:, None]]
    bend = np.abs(near[0] - 2 * near[1] + near[2]) + np.abs(near[4] - 2 * near[5] + near[6])
    kink = np.abs(2 * near[2] - near[1] - 2 * near[4] + near[5])
    spikes = suspects[off[suspects] > np.maximum(ISOLATION * bend, kink)]
    cleaned = middle.copy()
    cleaned[spikes] = curve[spikes]
    return cleaned
