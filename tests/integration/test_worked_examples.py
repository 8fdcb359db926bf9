"""The manuals' tables and case studies, on synthetic peaks of the same widths."""

import numpy as np
import pytest
from pytest import approx

from tests.integration.test_baseline_options import codes, with_riders
from tests.support.traces import area_of, clock, gaussian, peaks_of, times_of, trace


@pytest.mark.parametrize(
    ("points", "area", "height"),
    [(17, 0.99999, 0.997), (9, 0.99998, 0.991), (5, 0.99997, 0.971), (3, 0.99986, 0.92)],
)
def test_trapezoids_keep_the_area_while_fewer_points_lose_height(points, area, height):
    """The apex lies midway between two points, where a Gaussian loses most."""
    time = clock(120, points / 4)
    signal = gaussian(time, time[len(time) // 2] + 2 / points, 1e6)
    whole = [{"action": "force-peak", "start_s": 40, "end_s": 80}]
    (peak,) = peaks_of(time, signal, events=whole)
    assert peaks_of(time, signal, noise=points / 4)[0].area == approx(peak.area, rel=1e-3)
    assert area <= peak.area / area_of(1e6) < 1.00001
    assert peak.height / 1e6 == approx(height, abs=0.007)


@pytest.mark.parametrize(("width_s", "share"), [(0.5, 0.995), (1, 0.995), (2, 0.995), (4, 0.95)])
def test_a_narrow_peak_tolerates_a_wrong_width_as_in_star(width_s, share):
    time, signal = trace((60, 17_000, 0.6), hertz=40)
    (peak,) = peaks_of(time, signal, width_s=width_s, noise=57)
    assert peak.area == approx(area_of(17_000, 0.6), rel=1 - share)


@pytest.mark.parametrize("width_s", [2, 4, 8, 16, 32, 64, 128, 256])
def test_a_broad_peak_tolerates_a_wrong_width_as_in_star(width_s):
    """Star also finds it at 0.5 and 1 s, where we take so broad a peak for drift."""
    time, signal = trace((1000, 1800, 18.7), seconds=2000)
    (peak,) = peaks_of(time, signal, width_s=width_s)
    assert peak.area == approx(area_of(1800, 18.7), rel=0.04 if width_s < 8 else 0.01)


@pytest.mark.parametrize("width_s", [4, 8, 16])
@pytest.mark.parametrize("threshold", [1, 4, 32, 128])
def test_a_major_peak_tolerates_any_sensitivity_as_in_ms_workstation(width_s, threshold):
    time, signal = trace((150, 1e5, 3.4), seconds=300, hertz=3)
    peaks = peaks_of(time, signal, width_s=width_s, threshold=threshold, noise=4.2)
    assert max(peak.area for peak in peaks) == approx(area_of(1e5, 3.4), rel=0.002)


def test_the_expected_width_chooses_between_a_narrow_and_a_broad_peak():
    time, signal = trace((30, 9, 0.5), (80, 15, 8), hertz=40)
    options = {"noise": 40 * np.sqrt(2), "update_width": False}
    assert times_of(peaks_of(time, signal, width_s=0.5, **options)) == [30]
    (broad,) = peaks_of(time, signal, width_s=8, threshold=40, **options)
    assert broad.retention_time_s == approx(80, abs=1.5)


def test_claritys_order_is_valleys_then_tangents_then_edits_then_rejection():
    time, signal = with_riders((70, 300))
    ratios = {"preset": "clarity", "tangent_area_ratio": 2, "tangent_slope_ratio": 0.1}
    parent, rider = peaks_of(time, signal, **ratios)
    assert rider.code == "TS"
    assert "TS" not in codes(peaks_of(time, signal, valley_slope=1000, **ratios))
    split = [{"action": "split-peak", "start_s": 45}]
    front, back, _ = peaks_of(time, signal, events=split, **ratios)
    assert codes([front, back]) == ["BP", "PB"]
    assert peaks_of(time, signal, minimum_area=2 * rider.area, **ratios) == [parent]
    least = (front.area + back.area) / 2
    assert len(peaks_of(time, signal, events=split, minimum_area=least, **ratios)) == 1
