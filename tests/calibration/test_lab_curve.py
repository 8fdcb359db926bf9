import math
from itertools import product

import numpy as np
import pytest
from scipy import optimize, stats

from acqd.calibration.lab_curve import Model, fit_curve
from acqd.calibration.lab_limit import detection_limit
from acqd.errors import InputError

X = np.array([1.0, 2, 5, 10, 20, 50, 100])
Y = np.array([13.1, 22.4, 54.0, 101.2, 199.5, 474.0, 905.0])
POWERS = {"none": 0, "1/x": 0.5, "1/x2": 1}
MODELS = [Model(*each) for each in product(("linear", "quadratic"), (False, True), POWERS)]


def test_a_line_gives_the_textbook_interval():
    line = stats.linregress(X, Y)
    s = math.sqrt(np.sum((Y - line.intercept - line.slope * X) ** 2) / 5)
    amount = (300 - line.intercept) / line.slope
    u = s / line.slope * math.sqrt(1 + 1 / 7 + (amount - X.mean()) ** 2 / (7 * X.var()))
    curve = fit_curve(X, Y, Model())
    found = curve.estimate(300)
    assert curve.r_squared == pytest.approx(line.rvalue**2)
    assert (found.amount, found.uncertainty) == pytest.approx((amount, u))
    assert found.high - found.amount == pytest.approx(2.570582 * u)


@pytest.mark.parametrize("model", MODELS, ids=str)
@pytest.mark.parametrize("unit", [1, 1e-12, 1e9])
def test_agrees_with_an_iterative_fit_in_any_unit(model, unit):
    def f(x, *terms):
        return sum(term * x**power for term, power in zip(terms, model.powers, strict=True))

    sigma = X ** POWERS[model.weights]
    terms, _ = optimize.curve_fit(f, X, Y, np.ones(len(model.powers)), sigma)
    amount = optimize.brentq(lambda x: f(x, *terms) - 300, 1, 100)
    curve = fit_curve(X * unit, Y, model)
    assert curve.estimate(300).amount / unit == pytest.approx(amount, rel=1e-5)
    assert (curve.coefficients * unit ** np.arange(3.0))[model.powers] == pytest.approx(terms, 1e-4)


@pytest.mark.parametrize(("index", "stock"), [(0, 0), (4, 0), (8, 0), (9, 0), (2, 0.02), (7, 0.02)])
def test_the_interval_covers_the_truth(index, stock):
    model = MODELS[index]
    random, covered, trials = np.random.default_rng(6), 0, 1200
    for _ in range(trials):
        x = np.append(np.tile(X, 2) * random.normal(1, stock), random.uniform(1, 100))
        y = 3 * (not model.through_origin) + 10 * x - 0.01 * x**2 * (model.fit == "quadratic")
        y += random.normal(0, 0.2 * x ** POWERS[model.weights])
        found = fit_curve(np.tile(X, 2), y[:-1], model, stock * np.tile(X, 2)).estimate(y[-1])
        covered += found.low <= x[-1] <= found.high
    assert 0.93 <= covered / trials <= 0.97


def test_outside_the_levels_is_marked():
    curve = fit_curve(X, Y, Model("quadratic"))
    assert [curve.estimate(y).outside for y in (5, 300, 1000)] == ["below", None, "above"]
    beyond = curve.estimate(1e6)
    assert math.isnan(beyond.amount) and beyond.outside == "above"


def test_a_parabola_that_dips_before_its_levels_is_read_on_the_rising_branch():
    x = np.array([3.0, 4, 5, 6])
    assert fit_curve(x, (x - 2) ** 2, Model("quadratic")).estimate(4).amount == pytest.approx(4)


@pytest.mark.parametrize(
    ("x", "y", "model", "message"),
    [
        ([], [], Model(), "too few levels"),
        ([1, 2], [1, 2], Model(), "too few levels"),
        ([1, 1, 2, 2], [1, 1.1, 2, 2.1], Model("quadratic"), "too few levels"),
        ([1, 2, 3, 4], [1, 3, 3.5, 3], Model("quadratic"), "does not rise at the amount 4"),
        ([1, 2, 3], [3, 2, 1], Model(), "not monotonic"),
        ([1, 2, 3], [2, 2, 2], Model(), "not monotonic"),
        ([0, 1, 2], [0, 1, 2], Model(weights="1/x"), "amount 0"),
        ([1, 2, 3], [1, math.nan, 3], Model(), "must be numbers"),
    ],
)
def test_refusals(x, y, model, message):
    with pytest.raises(InputError, match=message):
        fit_curve(x, y, model)


def test_seven_replicates_take_the_tabulated_t():
    assert detection_limit(range(1, 8)).limit == pytest.approx(3.143 * math.sqrt(28 / 6), rel=2e-4)


@pytest.mark.parametrize("amounts", [[1], [2, 2, 2], [1, math.nan]])
def test_replicates_without_scatter_give_no_limit(amounts):
    with pytest.raises(InputError, match="replicate"):
        detection_limit(amounts)
