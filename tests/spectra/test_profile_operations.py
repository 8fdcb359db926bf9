from functools import partial

import numpy as np
import pytest
from pytest import approx
from scipy.ndimage import median_filter

import acqd.spectra
from acqd import Method
from acqd.errors import InputError
from acqd.spectra import (
    Spectrum,
    background_curve,
    center,
    integrate_spectrum,
    lock_mass,
    mass_measure,
    smooth,
    subtract_background,
)
from tests.support.profiles import AREA, EVEN, UNEVEN, profile, without_zeros

BOW = 200 - (EVEN - 140) ** 2 / 20
ON_A_BOW = profile({120: 5000, 160: 3000}, noise=2, background=BOW)
SMOOTH = partial(smooth, peak_width_mz=0.75)
OPERATIONS = [subtract_background, SMOOTH, center, mass_measure, integrate_spectrum]


def misfit(**options):
    return np.abs(background_curve(ON_A_BOW, **options).intensity - BOW).max()


def test_the_order_lets_the_background_bend_and_peaks_do_not_lift_it():
    assert misfit(order=2) < 1 < 50 < misfit(order=1)
    assert np.ptp(background_curve(ON_A_BOW, order=0).intensity) < 1e-9


def test_a_loose_tolerance_stops_the_fit_early():
    assert misfit(order=5, tolerance=50) > 3 * misfit(order=5)


@pytest.mark.parametrize(("options", "share"), [({}, 0.4), ({"percent_below": 10}, 0.1)])
def test_the_given_share_of_points_ends_below_zero(options, share):
    result = subtract_background(ON_A_BOW, order=5, **options)
    assert np.mean(result.intensity < 0) == approx(share, abs=0.002)


def test_flattened_edges_are_level():
    free, flat = (
        np.abs(np.diff(background_curve(ON_A_BOW, order=5, flatten_edges=on).intensity)[[0, -1]])
        for on in (False, True)
    )
    assert (flat < free / 50).all()


def test_zeros_left_out_count_as_background():
    sparse = without_zeros(profile({120: 100, 150: 100, 180: 100}))
    assert background_curve(sparse, order=3).intensity == approx(0, abs=0.01)


@pytest.mark.parametrize(
    ("width", "repeats", "points"), [(0.75, 1, 9), (1.5, 1, 17), (0.75, 2, 17)]
)
def test_the_window_comes_from_the_peak_width(width, repeats, points):
    spike = Spectrum(EVEN, 1.0 * (EVEN == 150), True)
    result = smooth(spike, peak_width_mz=width, repeats=repeats).intensity
    assert (np.count_nonzero(result > 1e-9), result.sum()) == (points, approx(1))


def test_savitzky_golay_costs_less_height_than_the_mean():
    peak = profile({150: 100})
    assert SMOOTH(peak).intensity.max() < 85 < SMOOTH(peak, method="savitzky-golay").intensity.max()


def test_the_window_follows_an_uneven_axis():
    heights = center(smooth(profile({110: 100, 390: 100}, UNEVEN, 3), peak_width_mz=3)).intensity
    assert heights[0] == approx(heights[1], rel=0.02)


@pytest.mark.parametrize("values", [profile({150: 100}, noise=2).intensity, np.arange(1600) % 2.0])
def test_the_median_removes_a_spike_and_settles(values):
    result = SMOOTH(Spectrum(EVEN, values + 900 * (EVEN == 120), True), method="median").intensity
    assert result.max() < 100
    assert (median_filter(result, 9, mode="nearest") == result).all()


def test_smoothing_does_not_reach_across_zeros_left_out():
    whole = profile({110: 10, 130: 1000, 150: 10, 170: 10})
    sparse = SMOOTH(without_zeros(whole))
    inner = (sparse.mz > 120) & (sparse.mz < 160)
    expected = np.interp(sparse.mz[inner], EVEN, SMOOTH(whole).intensity)
    assert sparse.intensity[inner] == approx(expected, abs=1e-6)


@pytest.mark.parametrize("method", ["centroid", "median"])
@pytest.mark.parametrize("mz", [EVEN, UNEVEN])
def test_center_finds_masses_between_the_points(method, mz):
    sticks = center(without_zeros(profile({120.03: 100, 150.71: 40}, mz)), method=method)
    assert not sticks.profile
    assert sticks.mz == approx([120.03, 150.71], abs=0.002)
    assert sticks.intensity == approx([100, 40], rel=0.01)


def test_an_adduct_pulls_the_mass_by_how_much_of_the_peak_is_used():
    mass = lambda **options: center(profile({150: 100, 150.75: 30}), **options).mz.item()  # noqa: E731
    assert mass(method="top") == 150 < mass(top_percent=50) < mass() < mass(top_percent=100)
    assert mass(method="median") < mass(top_percent=100)


def test_minimum_width_decides_what_is_a_peak():
    narrow = profile({150: 100}, width=0.18)
    assert [len(center(narrow, minimum_width_points=n).mz) for n in (2, 4)] == [1, 0]


def test_areas_share_out_fused_peaks():
    fused = profile({150: 100, 151.25: 100})
    assert center(fused, areas=True).intensity == approx([fused.intensity.sum() / 2] * 2)


def test_equal_tops_on_one_peak_give_one_stick():
    counts = np.array([0, 1, 5, 8, 9, 8, 9, 8, 5, 1, 0.0])
    assert center(Spectrum(np.arange(11.0), counts, True)).mz == approx([5])


def test_mass_measure_is_its_three_steps():
    level = subtract_background(ON_A_BOW, order=2, percent_below=30)
    expected = center(SMOOTH(level, method="savitzky-golay", repeats=3), top_percent=60, areas=True)
    steps = {"smoothing": "savitzky-golay", "repeats": 3, "top_percent": 60, "areas": True}
    found = mass_measure(ON_A_BOW, order=2, percent_below=30, peak_width_mz=0.75, **steps)
    assert (found.mz, found.intensity) == (approx(expected.mz), approx(expected.intensity))
    bare = {"method": "top", "minimum_width_points": 2}
    assert mass_measure(ON_A_BOW, subtract=False, **bare).intensity == approx(
        center(ON_A_BOW, **bare).intensity
    )


@pytest.mark.parametrize("form", [center, lambda spectrum: spectrum])
def test_lock_mass_scales_the_axis_by_the_strongest_peak_in_its_window(form):
    drifted = form(profile({120.12: 10, 122: 90, 180.18: 50}))
    assert lock_mass(drifted, lock_mz=120).mz == approx(drifted.mz / 1.001, abs=0.002)
    assert lock_mass(drifted, lock_mz=120, window_mz=3).mz == approx(drifted.mz * 120 / 122)


@pytest.mark.parametrize("width", [None, 0.75])
def test_integration_gives_the_true_areas(width):
    spectrum = profile({120: 1000, 300: 400}, UNEVEN, noise=1, background=UNEVEN)
    method = Method(minimum_height=20)
    peaks = integrate_spectrum(spectrum, peak_width_mz=width, method=method)
    assert [peak.mz for peak in peaks] == approx([120, 300], abs=0.02)
    assert [peak.area for peak in peaks] == approx([750 * AREA, 300 * AREA], rel=0.02)


def test_integration_options_reach_the_detector():
    spectrum = profile({120: 1000, 150: 400, 151.5: 400}, noise=1)
    assert len(integrate_spectrum(spectrum, peak_width_mz=0.75)) == 3
    assert len(integrate_spectrum(spectrum, peak_width_mz=6)) == 2
    assert len(integrate_spectrum(spectrum, method=Method(minimum_height=500))) == 1


def test_integration_without_zeros_finds_the_first_and_last_peak_too():
    peaks = integrate_spectrum(without_zeros(profile({120: 100, 150: 100, 180: 100})))
    assert [peak.area for peak in peaks] == approx([75 * AREA] * 3, rel=0.01)


@pytest.mark.parametrize("operation", OPERATIONS)
def test_an_empty_profile_stays_empty_and_centroids_are_refused(operation):
    result = operation(Spectrum(np.empty(0), np.empty(0), True))
    assert len(getattr(result, "mz", result)) == 0
    with pytest.raises(InputError, match="needs a profile"):
        operation(Spectrum(EVEN, EVEN))
    with pytest.raises(InputError, match="point 2 of the spectrum is no finite number"):
        operation(Spectrum(EVEN[:2], np.array([1, np.nan]), True))


@pytest.mark.parametrize(
    ("operation", "name", "value"),
    [
        (subtract_background, "order", 1.5),
        (subtract_background, "percent_below", 100),
        (subtract_background, "tolerance", 0),
        (smooth, "peak_width_mz", 500),
        (SMOOTH, "method", "box"),
        (SMOOTH, "repeats", 0),
        (center, "top_percent", 101),
        (center, "minimum_width_points", 0),
        (mass_measure, "smoothing", "box"),
        (integrate_spectrum, "peak_width_mz", float("nan")),
        (lock_mass, "lock_mz", 900),
    ],
)
def test_a_bad_parameter_is_named(operation, name, value):
    with pytest.raises(InputError, match=name):
        operation(ON_A_BOW, **{name: value})


def test_every_export_is_callable_also_after_its_module_was_imported():
    for _ in range(2):
        assert all(callable(getattr(acqd.spectra, name)) for name in acqd.spectra.__all__)
