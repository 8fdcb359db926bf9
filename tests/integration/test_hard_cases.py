"""Traces that integrators are known to get wrong, all with no method."""

import numpy as np
import pytest
from pytest import approx
from scipy.spatial import ConvexHull

from acqd import integrate, read
from tests.support.traces import area_of, clock, gaussian, noise, tailing, trace


def peak_at(peaks, time_s, within_s=2):
    (peak,) = [peak for peak in peaks if abs(peak.retention_time_s - time_s) < within_s]
    return peak


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("solvent_area", [1e7, 1e10])
@pytest.mark.parametrize("at", [30, 400])
def test_a_tiny_peak_is_whole_in_a_run_with_a_huge_solvent_peak(at, solvent_area, seed):
    time, signal = trace((at, 40), seconds=600, seed=seed)
    peaks = integrate(time, signal + tailing(time, 100, solvent_area, width=8, tail=3)).peaks
    tiny = peak_at(peaks, at)
    assert len(peaks) == 2
    assert tiny.start_s < at - 3 and tiny.end_s > at + 3
    assert tiny.area == approx(area_of(40), rel=0.1)
    assert max(peak.area for peak in peaks) == approx(solvent_area, rel=0.01)


@pytest.mark.parametrize("seed", range(3))
def test_a_tiny_peak_is_whole_on_the_tail_of_a_huge_solvent_peak(seed):
    time, signal = trace((230, 100), seconds=600, seed=seed)
    solvent = tailing(time, 100, 1e7, width=8, tail=5)
    tiny = peak_at(integrate(time, signal + solvent).peaks, 230)
    assert tiny.start_s < 227 and tiny.end_s > 232
    # A straight skim cannot follow the tail's curve; the exact tangent is the best that it can do.
    time, exact = time[2100:2500], (solvent + gaussian(time, 230, 100))[2100:2500]
    hull = np.sort(ConvexHull(np.column_stack((time, exact))).vertices)
    above = exact - np.interp(time, time[hull], exact[hull])
    assert tiny.area == approx(np.trapezoid(above, time), rel=0.15)


@pytest.mark.parametrize("rms", [0, 1])
@pytest.mark.parametrize("width", [1.2, 1.6])
def test_twenty_peaks_in_73_points(width, rms):
    time, apexes = clock(73, hertz=1), 3 + 3.5 * np.arange(20)
    heights = np.random.default_rng(1).uniform(500, 1000, 20)
    signal = 100 + noise(time, rms=rms) + gaussian(time[:, None], apexes, heights, width).sum(1)
    peaks = integrate(time, signal).peaks
    assert [peak.retention_time_s for peak in peaks] == approx(apexes, abs=0.5)
    assert [peak.area for peak in peaks] == approx(area_of(heights, width), rel=0.15)


@pytest.mark.parametrize("level", [0, -7, 0.1, 1e12])
@pytest.mark.parametrize("points", [1, 5, 73, 9000])
def test_a_flat_trace_has_no_peaks(points, level):
    assert integrate(np.arange(points) / 10, np.full(points, level)).peaks == []


@pytest.mark.parametrize("height", [1.2e4, 1e5, 1e7])
@pytest.mark.parametrize("width", [4, 20])
def test_a_clipped_top_is_one_marked_peak(width, height):
    time, signal = trace((40, 500), (150, height, width), seconds=300)
    signal = np.minimum(signal, 1e4)
    whole, clipped = integrate(time, signal).peaks
    assert (whole.marks, clipped.marks) == ((), ("clipped",))
    assert clipped.retention_time_s == approx(150, abs=0.2)
    assert clipped.area == approx(np.trapezoid(signal[700:] - 100, time[700:]), rel=0.005)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("tail", [0, 1, 3])
def test_area_grows_without_steps_over_four_decades(tail, seed):
    time = clock(200)
    shape = tailing(time, 80, 1, tail=tail) if tail else gaussian(time, 80, 1)
    shape /= shape.max()
    baseline, heights = 100 + noise(time, seed), np.geomspace(30, 3e5, 81)
    areas = [peak_at(integrate(time, baseline + h * shape).peaks, 81, 4).area for h in heights]
    recovered = areas / (heights * np.trapezoid(shape, time))
    # A bound that moves takes in other noise, which is worth a few parts in the height.
    assert np.all(np.abs(np.diff(recovered)) < 0.002 + 2.5 / heights[1:])
    assert np.all(np.abs(recovered - 1) < 0.005 + 3 / heights)


def test_a_shoulder_on_the_front_of_the_next_peak_is_no_rider_of_the_last(shared_data):
    run = read(shared_data / "varian" / "NSO-1_001.cdf")
    resolved = peak_at(integrate(run.time_s, run.signal).peaks, 810)
    assert resolved.end_s == approx(813.3, abs=1)  # the valley; the next shoulder is at 818 s
