"""Marks, the noise around a peak, groups and rejection."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from acqd import Detector, Method, integrate
from acqd.integration.blank_reduction import with_blank_run
from acqd.integration.peak_noise import peak_to_peak_noise, rms_noise
from tests.support.traces import (
    area_of,
    assert_same,
    awkward,
    clock,
    gaussian,
    method,
    noise,
    only_peaks,
    peaks_of,
    streamed,
    times_of,
    trace,
)


@pytest.mark.parametrize("clip_level", [None, 1500])
def test_a_clipped_peak_is_marked(clip_level):
    time, signal = trace((40, 2000), (80, 1000))
    peaks = integrate(time, np.minimum(signal, 1500), method(), clip_level=clip_level).peaks
    assert [peak.marks for peak in peaks] == [("clipped",), ()]


def test_a_top_that_is_flat_through_rounding_is_not_clipped():
    time = clock()
    [peak] = peaks_of(time, np.round(gaussian(time, 60, 20)), noise=3)
    assert peak.marks == ()


@pytest.mark.parametrize("as_nan", [False, True])
def test_a_peak_over_missing_points_is_marked(as_nan):
    time, signal = trace((40, 500), (80, 500))
    if as_nan:
        signal[[200, 410]] = np.nan
    else:
        time, signal = (np.delete(row, np.r_[200:210, 410:414]) for row in (time, signal))
    assert ["gap" in peak.marks for peak in peaks_of(time, signal)] == [True, False]


def test_uneven_scans_and_a_change_of_rate_are_no_gap():
    steps = np.random.default_rng(1).uniform(0.05, 0.15, 900)
    time = np.cumsum(np.r_[steps[:600], 4 * steps[600:]])
    signal = noise(time) + gaussian(time, 30, 500) + gaussian(time, time[600], 500)
    assert ["gap" in peak.marks for peak in peaks_of(time, signal)] == [False, False]


def test_peak_noise_is_the_middle_of_the_quieter_half_of_the_sets():
    side = np.concatenate([size * np.tile([1.0, -1.0], 5) for size in (90, 3, 1, 50, 2, 70)])
    assert rms_noise(side, 3 * side) == (2 + 6) / 2
    assert peak_to_peak_noise(side, side) == 4


@pytest.mark.parametrize(("kind", "of_white"), [("rms", 0.77), ("peak-to-peak", 1.7)])
def test_peak_noise_is_local_and_stays_within_its_segment(kind, of_white):
    time, signal = trace((100, 3000), (310, 3000), seconds=400)
    signal += noise(time, 2, 24**0.5) * (time >= 300)
    chosen = method(peak_noise=kind, noise=70)
    quiet, rough = integrate(time, signal, chosen, segments_s=[300]).peaks
    assert quiet.signal_to_noise == pytest.approx(3000 / of_white, rel=0.15)
    assert rough.signal_to_noise == pytest.approx(600 / of_white, rel=0.35)
    assert integrate(time, signal, chosen).peaks[1].signal_to_noise > 1.5 * rough.signal_to_noise


@pytest.mark.parametrize(("segments_s", "due"), [([], 900), ([70], 700)])
def test_peak_noise_delays_a_peak_to_the_end_of_its_window(segments_s, due):
    time, signal = trace((40, 500))
    detector = Detector(method(peak_noise="rms"), segments_s=segments_s)
    assert only_peaks(detector.feed(time[: due - 5], signal[: due - 5])) == []
    assert times_of(detector.feed(time[due - 5 : due + 9], signal[due - 5 : due + 9])) == [40]


@pytest.mark.parametrize("segments_s", [5, ["a"], [np.nan]])
def test_bad_segments_are_refused(segments_s):
    with pytest.raises(ValueError, match="segments_s"):
        Detector(segments_s=segments_s)


def test_a_group_is_summed_before_it_is_judged_and_named():
    time, signal = trace((20, 100), (45, 100), (70, 150), (100, 400))
    group, lone = peaks_of(
        time,
        signal,
        events=[{"start_s": 35, "end_s": 80, "action": "group-peaks"}],
        minimum_area=area_of(200),
        compounds=[{"name": "xylenes", "retention_time_s": 70}],
    )
    assert (group.code, group.name, lone.code) == ("GR", "xylenes", "BB")
    assert group.area == pytest.approx(area_of(250), rel=0.02)
    assert group.start_s < 45 < 70 < group.end_s


@pytest.mark.parametrize(
    "limit",
    [
        {"minimum_area": 1000},
        {"minimum_height": 200},
        {"minimum_width_s": 3.5},
        {"minimum_signal_to_noise": 200},
    ],
)
def test_an_outlier_is_missing_or_failed(limit):
    time, signal = trace((30, 100, 3), (60, 400), (90, -400))
    assert times_of(peaks_of(time, signal, negative_peaks=True, **limit)) == [60, 90]
    failed = peaks_of(time, signal, report_outliers="failed", **limit)
    assert [peak.marks for peak in failed] == [("failed",), ()]
    assert times_of(peaks_of(time, signal, events=[{"start_s": 40, **limit}])) == [30, 60]


def test_a_rejected_solvent_still_shapes_the_baseline():
    time, signal = trace((50, 5000), (57, 2000))
    events = [{"start_s": 40, "end_s": 54, "reject_solvent": True}]
    assert_same(peaks_of(time, signal, events=events), peaks_of(time, signal)[1:])
    assert peaks_of(time, signal, events=events)[0].code == "VB"


OPTIONS = [
    {"spike_factor": 4},
    {"smoothing": "savitzky-golay", "smoothing_points": 9},
    {"bunch": 3},
    {"interpolate": True},
    {"peak_noise": "rms"},
    {"minimum_signal_to_noise": 30, "report_outliers": "failed"},
]
EVENTS = [
    [{"start_s": 50, "end_s": 90, "smoothing": "mean", "remove_spikes": False}],
    [{"start_s": 70, "peak_noise": "peak-to-peak"}],
    [{"start_s": 30, "end_s": 80, "action": "group-peaks"}],
    [{"start_s": at, "action": "baseline-point"} for at in (-20, 20, 20.01, 95, 400)],
]


@settings(max_examples=80, derandomize=True, deadline=None, database=None)
@given(st.integers(0, 10**6), st.sampled_from([2, 40, 400]))
def test_any_cutting_gives_the_same_peaks_with_any_options(seed, blocks):
    time, signal = awkward(seed)
    rng = np.random.default_rng(seed)
    for at in rng.integers(0, len(time), 3):
        signal[at : at + rng.integers(1, 9)] = np.nan
    chosen = Method(
        **{key: value for each in OPTIONS if rng.random() < 0.5 for key, value in each.items()},
        events=[event for each in EVENTS if rng.random() < 0.5 for event in each],
    )
    if rng.random() < 0.5:
        chosen = with_blank_run(chosen, time, 20 * np.sin(time / 30))
    cuts = np.sort(rng.integers(0, len(time), blocks))
    cut, detector = streamed(time, signal, cuts, chosen, segments_s=[60])
    whole, _ = streamed(time, signal, [], chosen, segments_s=[60])
    assert_same(*(sorted(events, key=lambda e: type(e).__name__) for events in (cut, whole)))
    again = Method.from_toml(detector.result().method.to_toml())
    assert_same(integrate(time, signal, again, segments_s=[60]).peaks, detector.result().peaks)


def test_a_long_run_keeps_few_points_for_marks_and_noise():
    time = clock(12_000)
    apexes = list(range(100, 12_000, 370))
    signal = noise(time) + sum(gaussian(time, at, 300, 1) for at in apexes)
    signal[::777] = np.nan
    chosen = method(width_s=1, spike_factor=5, peak_noise="rms")
    detector = Detector(chosen)
    for block in zip(np.split(time, 120), np.split(signal, 120), strict=True):
        detector.feed(*block)
    for points in (detector._marker._points, detector._pipeline._reporting._surroundings._points):
        assert points.count - points.first < len(time) / 10
    assert min(detector._marker._spikes_s + detector._marker._holes_s) > 10_000
    detector.finish()
    assert_same(detector.result().peaks, integrate(time, signal, chosen).peaks)
