"""Each option that draws a baseline or places its ends."""

import numpy as np
import pytest
from pytest import approx

from tests.support.traces import area_of, clock, gaussian, noise, peaks_of, tailing, trace

LONE = trace((60, 1000))
PAIR = trace((56, 2000), (63, 2000))


def codes(peaks):
    return [peak.code for peak in peaks]


def with_riders(*riders):
    time = clock(160)
    on_top = sum(gaussian(time, at, height, 3) for at, height in riders)
    return time, noise(time) + tailing(time, 40, 1e5, tail=8) + on_top


def test_valley_to_valley_draws_the_baseline_through_the_valley():
    first, second = peaks_of(*PAIR, baseline="valley-to-valley")
    valley = np.interp(first.end_s, *PAIR)
    assert (first.baseline_end, second.baseline_start) == approx((valley, valley), rel=0.03)
    assert first.area < 0.85 * area_of(2000)


def test_the_valley_slope_is_the_steepest_baseline_to_a_valley():
    assert codes(peaks_of(*PAIR, valley_slope=20)) == ["BV", "VB"]
    assert peaks_of(*PAIR, valley_slope=100) == peaks_of(*PAIR, baseline="valley-to-valley")


@pytest.mark.parametrize("drift", [-1, 1])
@pytest.mark.parametrize(
    ("kind", "code", "pick"),
    [
        ("forward", "HF", lambda start, end: start),
        ("backward", "HB", lambda start, end: end),
        ("minimum", "HM", min),
        ("mean", "HH", lambda start, end: (start + end) / 2),
    ],
)
def test_a_horizontal_baseline_runs_under_the_whole_group(kind, code, pick, drift):
    time, signal = PAIR
    first, second = peaks_of(time, signal + drift * time, baseline=f"horizontal-{kind}")
    level = pick(100 + drift * first.start_s, 100 + drift * second.end_s)
    assert first.baseline_start == second.baseline_end == approx(level, abs=1.5)
    assert codes([first, second]) == [code, code]


def test_a_baseline_is_mended_where_the_trace_would_cut_it():
    time, signal = trace((50, 1000), (62, 1000))
    signal += 0.6 * np.clip(np.abs(time - 56), 0, 14) ** 2
    mended = peaks_of(time, signal, fused_widths=2)
    straight = peaks_of(time, signal, fused_widths=2, mend_baseline=False)
    assert (mended[0].code[1], straight[0].code[1]) == ("M", "V")
    valley = np.interp(mended[0].end_s, time, signal)
    assert mended[0].baseline_end == approx(valley, abs=3)
    assert straight[0].baseline_end > valley + 20


def test_the_tangent_percent_decides_between_skim_and_drop():
    time, signal = with_riders((70, 300))
    skimmed, dropped = peaks_of(time, signal), peaks_of(time, signal, tangent_percent=2)
    assert (codes(skimmed), codes(dropped)) == (["BB", "TS"], ["BV", "VB"])
    assert skimmed[1].area == approx(area_of(300, 3), rel=0.25)
    assert dropped[1].area > 5 * skimmed[1].area
    assert sum(p.area for p in skimmed) == approx(sum(p.area for p in dropped), rel=1e-6)


def test_a_tangent_percent_of_100_skims_every_smaller_peak_and_0_none():
    time, signal = trace((56, 2000), (63, 1200))
    assert codes(peaks_of(time, signal, tangent_percent=100)) == ["BB", "TS"]
    assert codes(peaks_of(*with_riders((70, 300)), tangent_percent=0)) == ["BV", "VB"]


def test_fused_riders_share_one_skim():
    assert codes(peaks_of(*with_riders((75, 400), (79.5, 400)))) == ["BB", "TF", "TF"]


@pytest.mark.parametrize(
    ("area", "slope", "code"),
    [(2, 0.1, "TS"), (50, 0.1, "VB"), (2, 50, "VB"), (0, 0.1, "VB"), (None, 0.1, "TS")],
)
def test_claritys_skim_needs_both_ratios(area, slope, code):
    ratios = {"tangent_area_ratio": area, "tangent_slope_ratio": slope}
    assert peaks_of(*with_riders((70, 300)), **ratios)[1].code == code


@pytest.mark.parametrize("side", ["start", "end"])
def test_the_tangent_search_finds_a_line_that_touches_from_below(side):
    time, signal = LONE
    signal = signal + 0.3 * np.minimum((time - 60) ** 2, 900)
    wide = {f"tangent_{side}_widths": 2, "mend_baseline": False}
    high = {"start_slope": 150, "end_slope": 150, "minimum_area": 500}
    (plain,) = peaks_of(time, signal, mend_baseline=False, **high)
    (peak,) = peaks_of(time, signal, **high, **wide)
    assert abs(getattr(peak, f"{side}_s") - 60) > abs(getattr(plain, f"{side}_s") - 60) + 0.5
    line = np.polyfit([peak.start_s, peak.end_s], [peak.baseline_start, peak.baseline_end], 1)
    near = np.abs(time - getattr(peak, f"{side}_s")) < 3
    assert (signal - np.polyval(line, time))[near].min() > -5


def test_the_minimum_baseline_takes_the_lowest_level_within_reach():
    time, signal = trace((60, 1000), (44, -8), (78, -8))
    (peak,) = peaks_of(time, signal, threshold=20, lowest_start_widths=4, lowest_end_widths=4)
    assert (peak.start_s, peak.end_s) == approx((44, 78), abs=1)
    assert (peak.baseline_start, peak.baseline_end) == approx((92, 92), abs=1.5)


def test_averaging_more_baseline_steadies_both_ends():
    def scatter(widths):
        options = {"average_start_widths": widths, "average_end_widths": widths}
        peaks = [peaks_of(*trace((60, 1000), seed=seed), **options)[0] for seed in range(20)]
        return np.std([(peak.baseline_start, peak.baseline_end) for peak in peaks], axis=0)

    assert (scatter(4) < scatter(0) / 4).all()


def test_regain_baseline_follows_a_tail_down_to_the_starting_level():
    time = clock(300)
    tail = 60 * np.exp(-(time - 60) / 40) / (1 + np.exp(60 - time))
    signal = noise(time) + gaussian(time, 60, 1000) + tail
    (plain,), (regained,) = peaks_of(time, signal), peaks_of(time, signal, regain_baseline=5)
    assert plain.baseline_end > 15
    assert regained.baseline_end == approx(5, abs=2.5)
    assert regained.area > plain.area + 500


def test_bounds_move_from_where_they_were_detected():
    (plain,), (moved,) = peaks_of(*LONE), peaks_of(*LONE, move_start_s=-10, move_end_s=25)
    assert (moved.start_s, moved.end_s) == approx((plain.start_s - 10, plain.end_s + 25), abs=0.06)


@pytest.mark.parametrize(("before", "after"), [(3, 4), (20, 30)])
def test_bounds_move_from_the_crest(before, after):
    crest = {"move_start_from": "crest", "move_end_from": "crest"}
    (peak,) = peaks_of(*LONE, move_start_s=-before, move_end_s=after, **crest)
    assert (peak.start_s, peak.end_s) == approx((60 - before, 60 + after), abs=0.11)


def test_a_moved_bound_stops_at_the_next_peak():
    first, second = peaks_of(*trace((40, 1000), (75, 1000)), move_end_s=40, move_start_s=-40)
    assert first.end_s <= second.start_s
    assert [first.area, second.area] == approx([area_of(1000)] * 2, rel=0.02)
