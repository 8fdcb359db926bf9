"""The height and time of a peak with few points, from a Gaussian through its top."""

import numpy as np

from acqd.trace import Array


def fitted_top(
    time: Array, net: Array, top: int, front: float, back: float
) -> tuple[float, float] | None:
    """Fit the points above these shares of the height, and at least the highest three.

    None if they do not curve over like a top.
    """
    first, last = top - 1, top + 1
    if first < 0 or last >= len(net) or min(net[first], net[last]) <= 0:
        return None
    while first > 0 and net[first - 1] >= front * net[top]:
        first -= 1
    while last + 1 < len(net) and net[last + 1] >= back * net[top]:
        last += 1
    offset_s, level = time[first : last + 1] - time[top], net[first : last + 1]
    # A Gaussian's logarithm is a parabola, whose noise is least where the level is highest.
    a, b, c = np.polyfit(offset_s, np.log(level), 2, w=level / net[top])
    if a >= 0 or not offset_s[0] < -b / (2 * a) < offset_s[-1]:
        return None
    return float(time[top] - b / (2 * a)), float(np.exp(c - b * b / (4 * a)))
