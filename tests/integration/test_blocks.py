"""How a trace is cut into blocks never changes the result."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from acqd import AcqdError, Detector, Method, integrate, tune
from acqd.integration.clusters import Scale
from tests.support.traces import (
    assert_same,
    awkward,
    clock,
    gaussian,
    method,
    noise,
    only_peaks,
    streamed,
    times_of,
    trace,
)

SEEDS = st.integers(0, 10**6)


@settings(max_examples=120, derandomize=True, deadline=None, database=None)
@given(
    SEEDS, st.lists(st.integers(0, 1500), max_size=60), st.sampled_from(["none", "tuned", "given"])
)
def test_any_cutting_gives_the_same_events(seed, cuts, kind):
    time, signal = awkward(seed)
    chosen = {"none": None, "tuned": tune(time, signal), "given": method()}[kind]
    assert_same(
        streamed(time, signal, sorted(cuts), chosen)[0], streamed(time, signal, [], chosen)[0]
    )


@pytest.mark.parametrize("seed", range(12))
def test_single_points_give_the_peaks_that_integrate_gives_with_the_completed_method(seed):
    time, signal = awkward(seed)
    monitor = (clock(6.4) - 20, noise(clock(6.4), seed)) if seed % 2 else None
    events, detector = streamed(time, signal, range(1, len(time)), monitor=monitor)
    completed = Method.from_toml(detector.result().method.to_toml())
    assert_same(only_peaks(events), integrate(time, signal, completed).peaks)


def test_each_point_is_differentiated_a_bounded_number_of_times(monkeypatch):
    worked, differentiate = [], Scale.differentiate

    def counted(scale, rows):
        worked.append(rows.shape[1])
        return differentiate(scale, rows)

    monkeypatch.setattr(Scale, "differentiate", counted)
    per_point = []
    for seconds in (300, 3000):
        worked.clear()
        time, signal = trace(*((at, 500, 5) for at in range(30, seconds, 30)), seconds=seconds)
        streamed(time, signal, range(10, len(time), 10), method())
        per_point.append(sum(worked) / len(time))
    assert per_point[1] < 1.05 * per_point[0] < 5


def test_a_long_run_keeps_few_points_and_loses_no_peak():
    time = clock(12_000)
    apexes = list(range(100, 12_000, 370))
    signal = noise(time) + sum(gaussian(time, at, 300, 1) for at in apexes)
    events, detector = streamed(time, signal, range(1000, len(time), 1000), method(width_s=1))
    assert times_of(only_peaks(events)) == apexes
    points = detector._pipeline._sections._points
    assert points.count - points.first < len(time) / 4


@pytest.mark.parametrize("count", [0, 1, 2, 3, 5, 9, 17])
def test_a_very_short_trace_has_no_peaks(count):
    assert integrate(np.arange(count), np.zeros(count)).peaks == []
    assert streamed(np.arange(count), np.ones(count), [])[0] == []


@pytest.mark.parametrize(
    ("time", "signal", "message"),
    [
        ([0, 1, 1], [0, 0, 0], r"time_s\[2\] is 1; each time must follow"),
        ([0, np.nan, 2], [0, 0, 0], r"time_s\[1\] is nan"),
        ([0, 1], [0, 0, 0], "give one value for each time"),
        ([0, 1], [0, np.inf], r"signal\[1\] is infinite"),
        ([0, 1], ["a", "b"], "must be numbers"),
    ],
)
def test_a_bad_block_is_refused(time, signal, message):
    with pytest.raises(ValueError, match=message):
        Detector().feed(time, signal)


def test_time_must_rise_from_block_to_block_and_nothing_follows_the_end():
    detector = Detector()
    detector.feed([0, 1], [0, 0])
    with pytest.raises(ValueError, match=r"time_s\[0\] is 1"):
        detector.feed([1, 2], [0, 0])
    detector.finish()
    with pytest.raises(AcqdError, match="finished"):
        detector.feed([3], [0])
