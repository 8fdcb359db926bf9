"""Each option that decides what is a peak, and the Gaussian fit."""

import numpy as np
import pytest
from pytest import approx

from acqd import Trigger, integrate
from tests.support.traces import (
    area_of,
    clock,
    gaussian,
    method,
    noise,
    peaks_of,
    streamed,
    tailing,
    times_of,
    trace,
)

SMALL_AND_LARGE = trace((30, 50), (80, 1000))
SHOULDER = trace((60, 3000), (64, 1000))


def test_curvature_finds_a_shoulder_that_slope_does_not():
    assert len(peaks_of(*SHOULDER, detect_by="curvature")) == 2
    (whole,) = peaks_of(*SHOULDER, detect_by="slope")
    assert whole.area == approx(area_of(4000), rel=0.005)


def test_curvature_finds_a_peak_without_a_maximum_on_a_steep_fall():
    time, signal = trace((60, 60))
    assert times_of(peaks_of(time, signal - 60 * time)) == [60]


@pytest.mark.parametrize(
    "option", [{"absolute_threshold": 40}, {"falling_threshold": 150}, {"height_threshold": 60}]
)
def test_a_higher_threshold_leaves_out_the_small_peak(option):
    assert times_of(peaks_of(*SMALL_AND_LARGE)) == [30, 80]
    assert times_of(peaks_of(*SMALL_AND_LARGE, **option)) == [80]


def test_a_peak_above_the_height_threshold_stays():
    assert times_of(peaks_of(*SMALL_AND_LARGE, height_threshold=40)) == [30, 80]


def test_an_absolute_threshold_does_not_depend_on_the_noise():
    assert times_of(peaks_of(*SMALL_AND_LARGE, noise=200)) == [80]
    assert times_of(peaks_of(*SMALL_AND_LARGE, noise=200, absolute_threshold=3)) == [30, 80]


@pytest.mark.parametrize(("run_type", "times"), [("blank", [30, 80]), ("air", [80])])
def test_the_blank_threshold_holds_in_blanks_alone(run_type, times):
    chosen = method(absolute_threshold=40, blank_threshold=5)
    assert times_of(integrate(*SMALL_AND_LARGE, chosen, run_type=run_type).peaks) == times


def test_start_and_end_slope_put_the_bounds_where_the_flank_is_that_steep():
    time, signal = trace((60, 1000))
    slope = np.gradient(gaussian(time, 60, 1000), time)
    (peak,) = peaks_of(time, signal, start_slope=100, end_slope=20)
    assert peak.start_s == approx(time[slope > 100][0], abs=0.6)
    assert peak.end_s == approx(time[slope < -20][-1], abs=0.6)


def test_negative_peaks_are_found_between_positive_ones():
    time, signal = trace((25, 500), (60, -800), (95, 500))
    assert times_of(peaks_of(time, signal)) == [25, 95]
    peaks = peaks_of(time, signal, negative_peaks=True)
    assert [p.area for p in peaks] == approx([area_of(h) for h in (500, -800, 500)], rel=0.01)
    assert [p.marks for p in peaks] == [(), ("negative",), ()]
    assert peaks[1].baseline_start == approx(100, abs=1)


def test_negative_peaks_can_be_timed_and_the_ridge_between_two_is_no_peak():
    time, signal = trace((25, -500), (70, -500), (77, -500))
    peaks = peaks_of(time, signal, events=[{"start_s": 50, "negative_peaks": True}])
    assert times_of(peaks) == [70, 77]


@pytest.mark.parametrize("heights", [(500, -500), (-500, 500), (-500, 500, -500)])
@pytest.mark.parametrize("apart_s", [8, 10, 12])
def test_peaks_of_opposite_sign_part_at_the_baseline(heights, apart_s):
    time, signal = trace(*((50 + i * apart_s, height) for i, height in enumerate(heights)))
    peaks = peaks_of(time, signal, negative_peaks=True)
    assert [p.area for p in peaks] == approx([area_of(height) for height in heights], rel=0.07)
    assert peaks[0].end_s <= peaks[1].start_s


def test_the_baseline_between_two_deep_dips_is_no_peak():
    assert peaks_of(*trace((25, -500), (70, -500))) == []


def test_stars_inhibit_ignores_points_and_its_edge_is_baseline():
    time, signal = trace((30, 1000), (80, 1000))
    (peak,) = peaks_of(time, signal, events=[{"start_s": 33, "end_s": 100, "inhibit": "points"}])
    assert peak.end_s <= 33
    assert peak.baseline_end == approx(np.interp(peak.end_s, time, signal), rel=0.15)
    assert peak.baseline_start == approx(100, abs=3)
    assert peak.marks == ("inhibited",)


def test_gcwerks_inhibit_finishes_the_open_peak_and_begins_no_other():
    time, signal = trace((30, 1000), (60, 1000), (100, 1000))
    chosen = method(events=[{"start_s": 30, "end_s": 80, "inhibit": "new-peaks"}])
    events, detector = streamed(time, signal, [], chosen)
    peaks = detector.result().peaks
    assert times_of(peaks) == [30, 100]
    assert peaks[0].area == approx(area_of(1000), rel=0.005)
    assert sum(isinstance(event, Trigger) for event in events) == 2


def test_the_integration_interval_ignores_all_outside_it():
    time, signal = trace((20, 900), (60, 900), (100, 900))
    peaks = peaks_of(time, signal, integrate_from_s=40, integrate_to_s=80)
    assert times_of(peaks) == [60]
    signal[(time < 39) | (time > 81)] = 5e4
    assert peaks_of(time, signal, integrate_from_s=40, integrate_to_s=80) == peaks


@pytest.mark.parametrize(
    ("options", "fused"),
    [
        ({"fused_widths": 0.5}, False),
        ({"fused_widths": 4}, True),
        ({"fused_widths": 4, "fused_between": "crests"}, False),
        ({"fused_widths": 7, "fused_between": "crests"}, True),
    ],
)
def test_the_fused_factor_is_the_gap_that_still_shares_a_baseline(options, fused):
    time, signal = trace((45, 1000), (69, 1000))
    signal += 6 * np.clip(np.minimum(time - 42, 72 - time) / 6, 0, 1)
    first, second = peaks_of(time, signal, update_width=False, **options)
    assert (first.code, second.code) == (("BV", "VB") if fused else ("BB", "BB"))


def test_without_fused_detection_a_group_is_one_peak():
    (peak,) = peaks_of(*trace((52, 900), (59, 2000), (66, 900)), separate_fused=False)
    assert (peak.area, peak.code) == (approx(area_of(3800), rel=0.005), "BB")


def test_without_shoulder_detection_only_valleys_divide():
    time, signal = trace((52, 2000), (60, 3000), (64, 1000))
    assert len(peaks_of(time, signal)) == 3
    assert times_of(peaks_of(time, signal, separate_shoulders=False)) == [52, 60]


def test_the_rider_filter_gives_small_riders_to_a_parent_four_times_its_height():
    time = clock(160)
    signal = noise(time) + tailing(time, 40, 1e5, tail=8) + gaussian(time, 70, 300, 3)
    parent, rider = peaks_of(time, signal)
    assert len(peaks_of(time, signal, minimum_rider_height=100)) == 2
    (whole,) = peaks_of(time, signal, minimum_rider_height=500)
    assert whole.area == approx(parent.area + rider.area, rel=1e-3)
    assert len(peaks_of(time, signal, minimum_rider_height=parent.height / 3)) == 2


def test_a_gaussian_fit_finds_the_top_between_sparse_points():
    time, signal = trace((60.4, 10_000, 2.5), hertz=1)
    (plain,) = peaks_of(time, signal, noise=1.4)
    (fitted,) = peaks_of(time, signal, noise=1.4, gaussian_fit=True)
    assert plain.height < 9500
    assert fitted.height == approx(10_000, rel=0.002)
    assert fitted.retention_time_s == approx(60.4, abs=0.005)
    assert fitted.area == plain.area


def test_the_fit_takes_in_as_much_of_either_flank_as_asked():
    time = clock()
    signal = noise(time) + tailing(time, 50, 1e5, tail=3)

    def apex_s(**options):
        return peaks_of(time, signal, gaussian_fit=True, **options)[0].retention_time_s

    top = apex_s(fit_rise=0.9, fit_fall=0.1)
    assert top == approx(time[signal.argmax()], abs=0.15)
    assert apex_s(fit_rise=0.9, fit_fall=0.5) != approx(top, abs=0.1)
    assert apex_s(fit_rise=0.1, fit_fall=0.1) < top - 0.02
