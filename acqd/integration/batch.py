"""Integrate a whole trace at once."""

import logging
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from acqd.integration.detector import Detector
from acqd.integration.method import Method
from acqd.integration.results import Integration
from acqd.integration.tuning import tune
from acqd.integration.unmet import by_hand_events, unmet

log = logging.getLogger(__name__)


def integrate(
    time_s: ArrayLike,
    signal: ArrayLike,
    method: Method | None = None,
    *,
    clip_level: float | None = None,
    run_type: str | None = None,
    segments_s: Iterable[float] = (),
) -> Integration:
    """Run the detector over a trace. What `method` leaves unset, `tune` derives first.

    A move, split or forced peak that the result does not show as asked is logged as a warning.
    """
    method = tune(time_s, signal, method)
    detector = Detector(method, clip_level=clip_level, run_type=run_type, segments_s=segments_s)
    detector.feed(time_s, signal)
    detector.finish()
    result = detector.result()
    if method.moves or by_hand_events(method):
        for sentence in unmet(method, np.asarray(time_s, float), result.peaks):
            log.warning("%s", sentence)
    return result
