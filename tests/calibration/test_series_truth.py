"""Accuracy on simulated series, and the same numbers from a window as from the whole."""

from dataclasses import fields, replace

import numpy as np
import pytest

from acqd.calibration.series import calibrate, reach
from acqd.calibration.settings import Settings
from tests.support.series import station

NUMBERS = ("norm_area", "concentration", "concentration_height", "uncertainty_95", "filtered")


def part(runs, start, stop):
    arrays = {f.name: getattr(runs, f.name) for f in fields(runs)}
    return replace(runs, **{k: v[start:stop] for k, v in arrays.items() if hasattr(v, "shape")})


def troubled(days):
    runs, _, values = station(3, days, tank_sd=0.001)
    random = np.random.default_rng(4)
    runs.area[random.random(len(runs.area)) < 0.03] *= 0.8
    runs.area[120:] *= 1.1
    runs.time_s[150:] += 20 * 3600
    runs.flag[random.random(len(runs.area)) < 0.03] = "F"
    return runs, values


@pytest.mark.parametrize("tank_sd", [0, 0.002])
def test_the_95_percent_interval_covers_the_truth(tank_sd):
    covered = []
    for seed in range(100):
        runs, truth, values = station(seed, 5, tank_sd=tank_sd)
        found = calibrate(runs, values, Settings())
        covered.append(
            (abs(found.concentration - truth) < found.uncertainty_95)[runs.type == "air"]
        )
    assert 0.93 < np.mean(covered) < 0.97


def test_a_month_of_drift_with_a_change_of_tank_and_a_nonlinear_detector_is_unbiased():
    runs, truth, values = station(0)

    def bias(settings):
        found = calibrate(runs, values, settings).concentration
        return np.mean((found / truth - 1)[runs.type == "air"])

    assert abs(bias(Settings())) < 0.001 < abs(bias(Settings(nonlinearity="none")))


def test_a_final_result_never_changes():
    runs, values = troubled(3)
    whole = calibrate(runs, values, Settings())
    for stop in range(1, len(runs.area)):
        early = calibrate(part(runs, 0, stop), values, Settings())
        final = ~early.provisional
        assert final[:-45].all()
        for name in NUMBERS:
            expected = getattr(whole, name)[:stop][final]
            np.testing.assert_array_equal(getattr(early, name)[final], expected, f"{name} {stop}")


def test_a_window_of_the_reach_gives_the_same_bits():
    runs, values = troubled(70)
    whole = calibrate(runs, values, Settings())
    before_s, after_s = reach(Settings())
    for row in range(3500, 4900, 97):
        start, stop = np.searchsorted(
            runs.time_s, runs.time_s[row] + np.array([-before_s, after_s])
        )
        window = calibrate(part(runs, start, stop + 1), values, Settings())
        assert start > 0
        for name in NUMBERS:
            np.testing.assert_array_equal(
                getattr(window, name)[row - start], getattr(whole, name)[row]
            )


def test_flagging_a_standard_changes_few_results():
    runs, _, values = station(5)
    before = calibrate(runs, values, Settings())
    runs.flag[300] = "F"
    after = calibrate(runs, values, Settings())
    assert np.flatnonzero(before.concentration != after.concentration).tolist() == [
        298,
        299,
        301,
        302,
    ]
    assert np.flatnonzero(before.uncertainty != after.uncertainty).max() < 300 + 10 * 72
