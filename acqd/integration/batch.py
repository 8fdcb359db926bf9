"""Integrate a whole trace at once."""

from collections.abc import Iterable

from numpy.typing import ArrayLike

from acqd.integration.detector import Detector
from acqd.integration.method import Method
from acqd.integration.results import Integration
from acqd.integration.tuning import tune


def integrate(
    time_s: ArrayLike,
    signal: ArrayLike,
    method: Method | None = None,
    *,
    clip_level: float | None = None,
    run_type: str | None = None,
    segments_s: Iterable[float] = (),
) -> Integration:
    """Run the detector over a trace. What `method` leaves unset, `tune` derives first."""
    method = tune(time_s, signal, method)
    detector = Detector(method, clip_level=clip_level, run_type=run_type, segments_s=segments_s)
    detector.feed(time_s, signal)
    detector.finish()
    return detector.result()
