import numpy as np
import pytest
from pytest import approx

from acqd import Detector, Peak, Trigger, integrate
from acqd.integration.noise_monitor import monitor_noise
from tests.support.traces import (
    WHITE_NOISE,
    area_of,
    clock,
    gaussian,
    method,
    noise,
    only_peaks,
    peaks_of,
    streamed,
    tailing,
    times_of,
    trace,
)


def test_a_gaussian_is_measured():
    (peak,) = peaks_of(*trace((60.03, 5000)))
    assert peak.retention_time_s == approx(60.03, abs=0.005)
    assert peak.area == approx(area_of(5000), rel=0.001)
    assert peak.height == approx(5000, rel=0.002)
    assert peak.width_s == approx(4, rel=0.005)
    assert peak.skew == approx(0, abs=0.01)
    assert peak.signal_to_noise == approx(5000, rel=0.01)
    assert (peak.baseline_start, peak.baseline_end) == approx((100, 100), abs=1)
    assert (peak.code, peak.name, peak.marks) == ("BB", None, ())


def test_the_area_is_the_trapezoid_sum_of_the_raw_points_above_the_baseline():
    time, signal = trace((60, 300))
    (peak,) = peaks_of(time, signal)
    inside = (time >= peak.start_s) & (time <= peak.end_s)
    line = np.interp(time, [peak.start_s, peak.end_s], [peak.baseline_start, peak.baseline_end])
    assert peak.area == approx(np.trapezoid((signal - line)[inside], time[inside]), rel=1e-12)


def test_a_tail_is_followed_and_gives_a_positive_skew():
    time = clock()
    (peak,) = peaks_of(time, noise(time) + tailing(time, 40, 5000, tail=3))
    assert peak.area == approx(5000, rel=0.005)
    assert peak.skew > 0.2


def test_the_trigger_comes_on_the_rise_and_the_peak_soon_after_its_end():
    detector, seen = Detector(method()), {}
    for time, level in zip(*trace((60, 1000)), strict=True):
        for event in detector.feed(time, level):
            seen.setdefault(type(event), []).append((time, event))
    ((triggered, trigger),), ((settled, peak),) = seen[Trigger], seen[Peak]
    assert peak.start_s <= trigger.time_s < triggered < 58
    assert peak.end_s < settled < peak.end_s + 3 * peak.width_s


def test_each_peak_triggers_once_although_the_width_changes():
    time, signal = trace((30, 900, 1.5), (39, 900, 1.5), (70, 900, 9), (100, 900, 9), seconds=150)
    events, _ = streamed(time, signal, [], method())
    assert len(only_peaks(events)) == len(events) / 2 == 4


def test_the_threshold_is_a_multiple_of_the_noise():
    time, signal = trace((30, 15), (80, 300))
    assert times_of(peaks_of(time, signal)) == [30, 80]
    assert times_of(peaks_of(time, signal, threshold=40)) == [80]
    assert times_of(peaks_of(time, signal, noise=8 * WHITE_NOISE)) == [80]


def test_fused_peaks_are_dropped_at_the_valley():
    first, second = peaks_of(*trace((56, 2000), (63, 2000)))
    assert (first.code, second.code) == ("BV", "VB")
    assert first.end_s == second.start_s == approx(59.5, abs=0.1)
    assert first.baseline_end == approx(100, abs=1)
    assert [first.area, second.area] == approx([area_of(2000)] * 2, rel=0.01)


def test_the_peak_reject_leaves_out_small_areas():
    time, signal = trace((30, 100), (80, 1000))
    assert times_of(peaks_of(time, signal, minimum_area=1000)) == [80]


@pytest.mark.parametrize(("apex", "share"), [(117, 0.96), (120, 0.5), (121, 0.28)])
def test_a_peak_that_the_run_cuts_off_is_closed_and_marked(apex, share):
    whole, cut = peaks_of(*trace((50, 1000), (apex, 1000)))
    assert (whole.marks, cut.marks) == ((), ("unfinished",))
    assert cut.area == approx(share * area_of(1000), rel=0.25)


def test_the_manuals_expected_width_example():
    widths = {40: 4, 120: 9.3, 260: 18.5, 400: 8.3}
    time, signal = trace(*((at, 5000, width) for at, width in widths.items()), seconds=520)
    detector, expected = Detector(method()), []
    for block in zip(np.split(time, 520), np.split(signal, 520), strict=True):
        expected += [detector.expected_width_s for _ in only_peaks(detector.feed(*block))]
    assert expected == [4, 8, 16, 8]


def test_a_sloping_baseline_is_no_peak_and_changes_no_area():
    time, signal = trace((60, 500))
    for slope in (-30, 30):
        (peak,) = peaks_of(time, signal + slope * time)
        assert peak.area == approx(area_of(500), rel=0.01)
        assert peak.retention_time_s == approx(60, abs=0.03)


def test_a_step_and_a_dip_are_no_peaks():
    time, signal = trace()
    assert (
        peaks_of(time, signal + 200 / (1 + np.exp(-2 * (time - 30))) - gaussian(time, 80, 300))
        == []
    )


def test_a_baseline_is_not_drawn_down_into_a_dip():
    time, signal = trace((60, 1000))
    for at in (52, 68):
        peaks = peaks_of(time, signal - gaussian(time, at, 300, 2))
        assert max(peak.area for peak in peaks) == approx(area_of(1000), rel=0.03)


def test_uneven_time_gives_the_same_area():
    time = np.cumsum(np.random.default_rng(3).uniform(0.05, 0.15, 1200))
    (peak,) = integrate(time, noise(time) + gaussian(time, 60, 2000)).peaks
    assert peak.area == approx(area_of(2000), rel=0.003)


def test_the_monitor_gives_the_rms_of_the_first_derivative_without_drift_or_spike():
    time = clock(12.8)
    signal = noise(time) + 50 * time
    signal[40] += 500
    assert monitor_noise(time, signal) == approx(WHITE_NOISE, rel=0.25)


def test_the_monitored_noise_sets_the_threshold_unless_the_method_fixes_it():
    time, signal = trace((60, 30))
    loud = (clock(6.4) - 7, noise(clock(6.4), rms=20))
    assert only_peaks(streamed(time, signal, [], monitor=loud)[0]) == []
    assert len(only_peaks(streamed(time, signal, [], method(), monitor=loud)[0])) == 1


def test_noise_that_grows_in_the_run_raises_the_threshold():
    time = clock(900)
    signal = noise(time) * np.linspace(1, 12, len(time)) + gaussian(time, 800, 1000)
    assert len(peaks_of(time, signal)) > 20
    assert times_of(peaks_of(time, signal, follow_noise=True)) == [800]


@pytest.mark.parametrize("end", range(58, 90, 2))
def test_a_broad_peak_is_marked_wherever_the_run_cuts_it(end):
    time = clock(end)
    signal = np.round(noise(time, rms=5) + gaussian(time, 60, 5e5, 30))
    assert (
        "unfinished"
        in max(streamed(time, signal, [])[1].result().peaks, key=lambda p: p.area).marks
    )


def test_a_long_tail_is_marked_wherever_the_run_cuts_it():
    for end in np.arange(62, 115, 0.7):
        time = clock(end)
        signal = noise(time, rms=10) + tailing(time, 59, 5e6, 0.7, 35)
        peak = streamed(time, signal, [])[1].result().peaks[-1]
        assert "unfinished" in peak.marks, (end, peak)
        assert peak.baseline_end == approx(0, abs=50)
