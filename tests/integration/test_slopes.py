import numpy as np
import pytest

from acqd import Detector, Method
from acqd.integration.results import Trigger
from acqd.integration.slopes import WatchedDetector


@pytest.mark.parametrize("negative_peaks", [False, True])
def test_watching_changes_nothing_and_shows_where_the_detector_triggered(negative_peaks):
    time_s = np.arange(4000) / 10
    signal = np.random.default_rng(1).normal(0, 0.1, len(time_s)) + 0.02 * time_s
    for at_s, sigma_s in ((50, 1), (150, 5), (300, 8)):
        signal += 100 * np.exp(-0.5 * ((time_s - at_s) / sigma_s) ** 2)
    method = Method(width_s=2, update_width=True, negative_peaks=negative_peaks)
    plain, watched = Detector(method), WatchedDetector(method)
    events = watched.feed(time_s, signal) + watched.finish()
    assert events == plain.feed(time_s, signal) + plain.finish()

    seen = watched.slopes()
    assert np.all(np.diff(seen.time_s) > 0)
    assert np.diff(seen.time_s).max() < 2
    assert seen.width_s[-1] > seen.width_s[0]
    first = next(event for event in events if isinstance(event, Trigger))
    assert seen.time_s[np.argmax(seen.slope > seen.rising)] == first.time_s
