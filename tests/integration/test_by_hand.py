"""Forced peaks, splits and moved bounds."""

import numpy as np
import pytest
from pytest import approx

from tests.support.traces import area_of, peaks_of, times_of, trace

LONE = trace((60, 1000))
PAIR = trace((56, 2000), (63, 2000))


def force(start_s, end_s):
    return {"action": "force-peak", "start_s": start_s, "end_s": end_s}


def split(start_s):
    return {"action": "split-peak", "start_s": start_s}


def move(retention_time_s, **bounds):
    return {"retention_time_s": retention_time_s, **bounds}


@pytest.fixture
def quiet(caplog):
    yield
    assert [record.message for record in caplog.get_records("call")] == []


def test_a_forced_peak_needs_no_detection(quiet):
    time, signal = trace((30, 100), (80, 5000))
    assert times_of(peaks_of(time, signal, threshold=200)) == [80]
    forced, other = peaks_of(time, signal, threshold=200, events=[force(23, 37)])
    assert (forced.start_s, forced.end_s, forced.marks, other.marks) == (23, 37, ("manual",), ())
    assert forced.area == approx(area_of(100), rel=0.05)


def test_a_forced_peak_joins_what_it_covers_and_may_be_negative(quiet):
    (peak,) = peaks_of(*PAIR, events=[force(45, 75)])
    assert peak.area == approx(area_of(4000), rel=0.005)
    (dip,) = peaks_of(*trace((60, -1000)), events=[force(50, 70)])
    assert dip.area == approx(-area_of(1000), rel=0.01)


def test_forced_peaks_that_overlap_count_no_area_twice(caplog):
    first, second = peaks_of(*trace((40, 900), (70, 900)), events=[force(30, 55), force(50, 80)])
    assert first.end_s == second.start_s == 55
    assert "starts at 55 s, as it cannot reach 50 s" in caplog.text


def test_a_split_divides_the_area_and_keeps_the_baseline(quiet):
    (whole,), (front, back) = peaks_of(*LONE), peaks_of(*LONE, events=[split(60)])
    assert (front.code, back.code, front.end_s, back.start_s) == ("BP", "PB", 60, 60)
    assert front.area + back.area == approx(whole.area, rel=1e-9)
    assert front.area == approx(back.area, rel=0.01)
    assert front.marks == back.marks == ("manual",)


@pytest.mark.parametrize(("start_s", "end_s"), [(57, 64), (20, 110)])
def test_moved_bounds_lie_on_the_trace(start_s, end_s, quiet):
    (peak,) = peaks_of(*LONE, moves=[move(60, start_s=start_s, end_s=end_s)])
    assert (peak.start_s, peak.end_s, peak.marks) == (start_s, end_s, ("manual",))
    assert [peak.baseline_start, peak.baseline_end] == approx(np.interp([start_s, end_s], *LONE))


def test_moving_a_drop_moves_it_for_both_peaks(quiet):
    first, second = peaks_of(*PAIR, moves=[move(56, end_s=58.5)])
    assert first.end_s == second.start_s == 58.5
    assert first.area + second.area == approx(sum(p.area for p in peaks_of(*PAIR)), rel=1e-9)


@pytest.mark.parametrize("moved", [move(40, end_s=90), move(75, start_s=25)])
def test_a_move_takes_in_the_peaks_it_encloses(moved, quiet):
    (peak,) = peaks_of(*trace((40, 1000), (75, 500)), moves=[moved])
    assert peak.area == approx(area_of(1500), rel=0.02)


def test_a_move_leaves_other_peaks_alone(quiet):
    time, signal = trace((25, 900), (60, 900), (95, 900))
    plain, moved = peaks_of(time, signal), peaks_of(time, signal, moves=[move(60, end_s=64)])
    assert [moved[0].area, moved[2].area] == approx([plain[0].area, plain[2].area], rel=1e-3)


@pytest.mark.parametrize(
    ("options", "warning"),
    [
        ({"moves": [move(20, end_s=30)]}, "the move at 20 s gives no reported peak"),
        ({"moves": [move(60, end_s=500)]}, "as it cannot reach 500 s"),
        ({"moves": [move(60, start_s=30)], "integrate_from_s": 45}, "starts at 45 s"),
        ({"events": [split(20)]}, "the split at 20 s divides no reported peak"),
        ({"events": [force(200, 210)]}, "from 200 to 210 s gives no reported peak"),
        ({"events": [force(100, 130)]}, "ends at 119.9 s, as it cannot reach 130 s"),
        ({"events": [force(50, 70)], "minimum_area": 1e6}, "gives no reported peak"),
    ],
)
def test_what_cannot_be_done_as_asked_is_logged(options, warning, caplog):
    peaks_of(*LONE, **options)
    (record,) = caplog.records
    assert record.levelname == "WARNING"
    assert warning in record.message
