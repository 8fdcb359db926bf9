"""The response that the system gives without a sample."""

import numpy as np

from acqd.calibration import windows
from acqd.calibration.arrays import Floats, Mask

RUNS = 3  # few, because a blank changes as a system cleans up or fouls


def estimate(
    time_s: Floats, response: Floats, is_blank: Mask, span_s: Floats
) -> tuple[Floats, Floats]:
    """The mean of the last blanks at each run, and its variance. NaN where there is none."""
    blanks = np.nan_to_num(response[is_blank])  # a blank without a peak is a clean one
    start, stop = windows.last(time_s[is_blank], time_s, span_s, RUNS)
    mean, count = windows.means(blanks, start, stop), stop - start
    scatter = np.maximum(windows.means(blanks**2, start, stop) - mean**2, 0)
    # A single blank says nothing of its scatter, so all of it is in doubt.
    return mean, np.where(count > 1, scatter / np.maximum(count - 1, 1), mean**2)
