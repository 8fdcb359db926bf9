"""The method detection limit from replicates of a low level."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from acqd.errors import InputError

CONFIDENCE = 0.99  # one-sided, that a result at the limit is more than nothing
USUAL_REPLICATES = 7  # what regulated methods ask for; fewer give a high and unsteady limit


@dataclass(frozen=True)
class DetectionLimit:
    limit: float
    replicates: int
    standard_deviation: float
    student_t: float


def detection_limit(amounts: ArrayLike) -> DetectionLimit:
    """Student's t times the standard deviation of the amounts found in the replicates."""
    found = np.asarray(amounts, dtype=float)
    if len(found) < 2:
        raise InputError(
            f"a detection limit needs at least 2 replicates, not {len(found)}; "
            f"run {USUAL_REPLICATES} of a low level"
        )
    if not np.isfinite(found).all():
        raise InputError("a replicate lies beyond the curve's reach; choose a lower level")
    if not np.ptp(found):
        raise InputError("the replicates are all equal, so give no limit; use separate injections")
    deviation, student_t = float(found.std(ddof=1)), float(stdtrit(len(found) - 1, CONFIDENCE))
    return DetectionLimit(student_t * deviation, len(found), deviation, student_t)
