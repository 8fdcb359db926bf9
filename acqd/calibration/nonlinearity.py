"""Fitting the detector's response curve to the cal runs that precede each run."""

from dataclasses import dataclass

import numpy as np

from acqd.calibration.arrays import NONE, Fit, Floats, Indices, Mask

MODELS = ("none", "auto", "quadratic", "cubic", "power")
LINEAR, AUTO, QUADRATIC, CUBIC, POWER = range(len(MODELS))
RUNS_PER_TANK = 6  # enough to average, and few enough that one run reaches few results
TANKS = 8  # the most recent ones
LEVEL_STEP = 0.05  # tanks closer than 5 % are one level, and say nothing of curvature
AUTO_CUBIC_LEVELS = 3  # besides the standard's: one more than a cubic needs
MISFIT = 2.0  # a reduced chi-square above this is the model's fault, not chance


@dataclass(frozen=True)
class CalRuns:
    run: Indices
    time_s: Floats
    tank: Indices
    value: Floats
    value_sd: Floats
    norm: Floats
    norm_variance: Floats
    standard_tank: Indices
    standard: Floats
    standard_sd: Floats


@dataclass(frozen=True)
class Curves:
    """One element a fit. Coefficients come in pairs; the second is 0 except in a cubic."""

    model: Indices  # LINEAR where the levels are too few
    coefficients: Floats
    covariance: Floats  # from all but the standard tank in use
    by_standard: Floats  # the coefficients' change per relative error of that tank
    highest: Floats  # concentration
    runs: Indices  # padded with NONE

    def describe(self, index: int) -> Fit:
        model, runs = int(self.model[index]), self.runs[index].tolist()
        coefficients = self.coefficients[index, : 2 if model == CUBIC else 1].tolist()
        return Fit(MODELS[model], tuple(coefficients), tuple(sorted(set(runs) - {NONE})))


def fit(
    cal: CalRuns, until_s: Floats, span_s: Floats, model: Indices, standard_tank: Indices
) -> tuple[Curves, Indices]:
    """The distinct fits, and which of them serves each run."""
    stop = np.searchsorted(cal.time_s, until_s)
    start = np.searchsorted(cal.time_s, until_s - span_s)
    keys = np.stack([start, stop, model, standard_tank])
    is_new = np.append(True, (keys[:, 1:] != keys[:, :-1]).any(axis=0))
    start, stop, model, standard_tank = keys[:, is_new]
    return _solve(cal, _members(cal.tank, start, stop), model, standard_tank), np.cumsum(is_new) - 1


def _members(tank: Indices, start: Indices, stop: Indices) -> Indices:
    """Per slice of the cal runs, per tank, its last runs; the newest come first."""
    codes = np.unique(tank)
    newest = np.full((len(start), max(len(codes), TANKS)), NONE)
    earlier = np.full(len(tank) + 1, NONE)
    for column, code in enumerate(codes):
        own = np.append(np.flatnonzero(tank == code), NONE)
        newest[:, column] = own[np.searchsorted(own[:-1], stop) - 1]
        earlier[own[:-1]] = np.roll(own, 1)[:-1]
    layers = [np.sort(newest, axis=1)[:, ::-1][:, : min(TANKS, len(codes))]]
    while len(layers) < RUNS_PER_TANK:
        layers.append(earlier[layers[-1]])
    members = np.stack(layers, axis=2)
    return np.where(members >= start[:, None, None], members, NONE)


def _choose(cal: CalRuns, newest: Indices, wanted: Indices) -> Indices:
    levels = np.where(newest >= 0, np.log(cal.value / cal.standard)[newest], 0.0)
    levels = np.sort(np.column_stack([levels, np.zeros(len(levels))]), axis=1)
    count = np.count_nonzero(np.diff(levels, axis=1) >= LEVEL_STEP, axis=1)
    model = np.where(wanted == AUTO, np.where(count >= AUTO_CUBIC_LEVELS, CUBIC, QUADRATIC), wanted)
    return np.where(count >= np.where(model == CUBIC, 2, 1), model, LINEAR)


def _solve(cal: CalRuns, members: Indices, wanted: Indices, standard_tank: Indices) -> Curves:
    """Least squares on relative errors. Every model is linear in its coefficients."""
    model = _choose(cal, members[:, :, 0], wanted)
    cubic, power = (model == CUBIC)[:, None, None], (model == POWER)[:, None, None]

    def each(values: Floats) -> Floats:
        return np.append(values, 0.0)[members]

    recovery = cal.norm * cal.standard / cal.value
    y = np.where(power, each(np.log(recovery)), each(recovery - 1))
    first = each(cal.value - recovery * cal.standard)
    first = np.where(power, each(np.log(cal.value / cal.standard)), first)
    second = each(cal.value**2 - recovery * cal.standard**2) * cubic
    aa, ab, bb = _total(first**2), _total(first * second), _total(second**2) + ~cubic
    determinant = np.where((model != LINEAR)[:, None, None], aa * bb - ab**2, np.inf)
    gain = np.stack([bb * first - ab * second, aa * second - ab * first]) / determinant
    coefficients = _total(gain * y)

    noise = each(cal.norm_variance / cal.norm**2)
    tank_sd, standard_sd = each(cal.value_sd / cal.value), each(cal.standard_sd / cal.standard)
    residual = y - coefficients[0] * first - coefficients[1] * second
    present = _total((members >= 0).astype(np.float64))
    expected = _total(noise + tank_sd**2 + standard_sd**2) * (present - 1 - cubic) / present
    # What the model misses repeats in every run of a tank, so it does not average out.
    excess = np.nan_to_num((_total(residual**2) - MISFIT * expected) / present).clip(0)
    tank_sd = np.sqrt(tank_sd**2 + excess * (expected > 0))
    same: Mask = cal.standard_tank[members] == standard_tank[:, None, None]
    by_tank = (gain * tank_sd).sum(axis=-1, keepdims=True)
    by_former_standard = _total(gain * standard_sd * ~same)
    covariance = (
        _total(gain[:, None] * (gain * noise))
        + _total(by_tank[:, None] * by_tank)
        + by_former_standard[:, None] * by_former_standard
    )
    return Curves(
        model,
        coefficients[..., 0, 0].T,
        covariance[..., 0, 0].T,
        _total(gain * same)[..., 0, 0].T,
        each(np.maximum(cal.value, cal.standard)).max(axis=(1, 2)),
        np.append(cal.run, NONE)[members].reshape(len(members), -1),
    )


def _total(values: Floats) -> Floats:
    """Over runs, then tank by tank, so that the number of empty places changes no bit."""
    by_tank = sum(np.moveaxis(values, -1, 0))
    return np.asarray(sum(np.moveaxis(np.asarray(by_tank), -1, 0)))[..., None, None]
