from datetime import UTC, datetime

import numpy as np
import pytest
from pytest import approx

from acqd.calibration.assignment import assign
from acqd.calibration.series import calibrate
from acqd.calibration.settings import Settings
from acqd.calibration.standards import Assay, Standards
from acqd.errors import InputError
from tests.support.series import START_S, STEP_S, series, standards, station

HOUR_S = 3600


def run(runs, toml="", values=None):
    return calibrate(runs, values or standards(), Settings.from_toml(toml))


def test_the_textbook_concentration_at_any_spacing():
    found = run(series("std air air std", [100, 51, 216, 110], time_s=[0, 200, 800, 1000]))
    assert found.concentration[1:3] == approx([925, 3700])
    assert (found.standard_before[1], found.standard_after[1]) == (0, 3)
    assert (found.standard_tank[1], found.standard_value[1], found.fit[1]) == ("A", 1850, -1)


def test_a_standard_is_normalised_by_its_neighbours_in_every_variable():
    runs = series(
        "std std std",
        [100, 110, 100],
        height=[10, 12, 10.0],
        width_s=[4, 5, 4.0],
        ratios={"q1": np.array([0.5, 0.6, 0.7])},
    )
    found = run(runs)
    assert (found.norm_area[1], found.norm_height[1]) == approx((1.1, 1.2))
    assert (found.norm_width[1], found.norm_ratios["q1"][1]) == approx((1.25, 1))
    assert found.norm_height_over_area[1] == approx(1.2 / 1.1)


@pytest.mark.parametrize("bad", [{"flag": ["", "F", "", ""]}, {"defect": ["", "gap", "", ""]}])
def test_a_bad_standard_is_passed_over(bad):
    assert run(series("std std air std", [100, 7, 50, 100], **bad)).norm_area[2] == 0.5


def test_at_a_change_of_tank_the_nearer_standard_serves_alone():
    found = run(series("std air air std", [100, 100, 200, 200], tank=["A", "", "", "B"]))
    assert found.concentration[1:3] == approx([1850, 1990])
    assert found.reason[0] == found.reason[3] == "no standard"


def test_nothing_is_interpolated_across_a_gap():
    time_s = np.array([0, 1, 20, 39, 40]) * HOUR_S
    found = run(series("std air air air std", [100, 100, 1, 200, 200], time_s=time_s))
    assert found.norm_area[[1, 3]].tolist() == [1, 1]
    assert (found.reason[2], found.provisional[1]) == ("no standard", False)


def test_a_sample_is_provisional_until_the_next_standard():
    found = run(series("std air std air", [100, 100, 100, 90]))
    assert found.provisional.tolist() == [False, False, True, True]
    assert found.concentration[3] == approx(1665)
    assert found.uncertainty_95[3] > 4 * found.uncertainty[3] > 0


@pytest.mark.parametrize(
    ("change", "toml", "reason"),
    [
        ({"types": ["std", "", "std"]}, "", "unlabelled"),
        ({"area": [1, np.nan, 1]}, "", "not found"),
        ({"defect": ["", "clipped", ""]}, "", "clipped"),
        ({"tank": ["", "", ""]}, "", "standard has no tank"),
        ({"tank": ["X", "", "X"]}, "", "tank has no value"),
        ({}, "blank_correction = true", "no blank"),
        ({}, "nonlinearity = 'cubic'", "no nonlinearity fit"),
    ],
)
def test_a_missing_concentration_has_its_reason(change, toml, reason):
    found = run(series(**{"types": "std air std", "area": [1, 1, 1]} | change), toml)
    assert found.reason[1] == reason
    assert np.isnan([found.concentration[1], found.uncertainty[1]]).all()


def test_empty_and_disordered_series():
    assert len(run(series([], [])).concentration) == 0
    with pytest.raises(InputError, match="order of time"):
        run(series("std air", [1, 1], time_s=[1, 0]))


def test_a_drifting_tank():
    dates = [datetime.fromtimestamp(START_S + n * STEP_S, UTC) for n in (0, 4)]
    values = Standards((Assay("a", "CH4", dates[0], 100), Assay("a", "CH4", dates[1], 96)))
    assert run(series("std air std", [100, 50, 98]), values=values).concentration[1] == approx(50)


def test_the_blank_comes_off_samples_and_standards():
    found = run(series("blank std air std", [10, 110, 60, 110]), "blank_correction = true")
    assert (found.concentration[2], found.blank[2]) == approx((925, 10))
    assert found.norm_area[2] == approx(60 / 110)


def test_what_is_reported_is_chosen_per_compound_and_period():
    toml = """
        [compounds.CH4]
        unit = "ppb"
        [[periods]]
        from = 2023-11-14T22:40:00Z
        report = "height"
        [[periods]]
        compounds = ["co"]
        unit = "ppm"
    """
    found = run(series("std air air std", [1, 1, 1, 1], height=[1, 2, 2, 1.0]), toml)
    assert found.concentration[1:3].tolist() == [1850, 3700]
    assert found.reported[1:3].tolist() == ["area", "height"]
    assert set(found.unit) == {"ppb"}
    assert Settings.from_toml(Settings.from_toml(toml).to_toml()) == Settings.from_toml(toml)


@pytest.mark.parametrize(
    ("toml", "message"),
    [
        ("max_gap = 3", "did you mean max_gap_h"),
        ("[[periods]]\nfrom = 240301", "write it as 2024-03-01"),
        ("[[periods]]\nfrom = 2024-03-02\nuntil = 2024-03-01", "later than from"),
    ],
)
def test_bad_settings_are_explained(toml, message):
    with pytest.raises(InputError, match=message):
        Settings.from_toml(toml)


@pytest.mark.parametrize(
    ("model", "curve"),
    [
        ("quadratic", lambda c: c - 4e-5 * c**2),
        ("cubic", lambda c: c - 4e-5 * c**2 + 5e-9 * c**3),
        ("power", lambda c: c**0.9),
    ],
)
def test_each_curve_is_recovered_across_a_change_of_tank(model, curve):
    runs, truth, values = station(0, 2, curve=curve, noise=0)
    found = run(runs, f"nonlinearity = '{model}'", values)
    rows = np.flatnonzero(runs.type == "air")[:-1]
    assert found.concentration[rows] == approx(truth[rows], rel=1e-3)
    fit = found.fits[found.fit[rows[-1]]]
    assert (fit.model, fit.runs) == (model, (1, 3, 5, 73, 75, 77))


def test_the_filter_takes_bad_standards_and_cal_runs_but_never_air():
    runs, _, values = station(1, 10)
    runs.area[[100, 150, 152, 289]] *= 0.9
    runs.area[[101, 201]] *= 5
    found = run(runs, values=values)
    assert np.flatnonzero(found.filtered).tolist() == [100, 150, 152, 289]
    assert found.standard_before[101] == 98
    assert found.concentration[201] > 9000
    runs.flag[100] = "U"
    assert run(runs, values=values).standard_before[101] == 100
    assert not run(runs, "filter = false", values).filtered.any()


def test_a_step_in_response_is_no_outlier():
    runs, _, values = station(2, 3, cal=False)
    runs.area[60:] *= 1.2
    assert not run(runs, values=values).filtered.any()


def test_a_tank_is_assigned_the_mean_of_its_runs():
    value, uncertainty = assign(np.array([99.0, 101]), np.full(2, 0.1), np.full(2, 3.0))
    assert (value, uncertainty) == approx((100, 10**0.5))
