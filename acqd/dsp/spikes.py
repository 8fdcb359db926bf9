"""Find and replace single wild points."""

import numpy as np

from acqd.trace import Array

REACH = 3  # points on either side that decide about a point
FACTOR_REACH = 2  # the same for MS Workstation's rule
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
    from_left, from_right = 2 * near[2] - near[1], 2 * near[4] - near[5]
    isolated = off[suspects] > np.maximum(ISOLATION * bend, np.abs(from_left - from_right))
    # The corner of a clipped top is off the curve too, but lies where its two sides lead.
    corner = np.abs(2 * near[3] - from_left - from_right) < off[suspects]
    spikes = suspects[isolated & ~corner]
    cleaned = middle.copy()
    cleaned[spikes] = curve[spikes]
    return cleaned


def without_spikes_by_factor(signal: Array, factor: float) -> Array:
    """MS Workstation's rule, for all but `FACTOR_REACH` points at either end.

    On both sides, a spike is `factor` times further from the second point than the first is.
    """
    far_left, left, middle, right, far_right = (signal[i : len(signal) - 4 + i] for i in range(5))
    spikes = np.abs(middle - far_left) > factor * np.abs(left - far_left)
    spikes &= np.abs(middle - far_right) > factor * np.abs(right - far_right)
    return np.where(spikes, (far_left + left + right + far_right) / 4, middle)
