"""A multi-level calibration curve by weighted least squares, and amounts read back from it."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from acqd.errors import InputError
from acqd.trace import Array

Fit: TypeAlias = Literal["linear", "quadratic"]
Weights: TypeAlias = Literal["none", "1/x", "1/x2"]

CONFIDENCE = 0.95
# Rounding must not put a sample that equals the top or bottom level outside the range.
RANGE_SLACK = 1e-9
# A response that changes by less than this share of itself over the range is only rounding.
LEAST_RISE = 1e-9
_VARIANCE_POWERS = {"none": 0, "1/x": 1, "1/x2": 2}


@dataclass(frozen=True)
class Model:
    fit: Fit = "linear"
    through_origin: bool = False
    weights: Weights = "none"

    @property
    def powers(self) -> range:
        return range(int(self.through_origin), 3 if self.fit == "quadratic" else 2)

    def __str__(self) -> str:
        return f"{self.fit}{' through the origin' * self.through_origin}, weights {self.weights}"


@dataclass(frozen=True)
class Estimate:
    """An amount with its standard uncertainty and 95 % interval; NaN where the curve has none."""

    amount: float
    uncertainty: float
    low: float
    high: float
    outside: Literal["below", "above"] | None

    def times(self, factor: float) -> "Estimate":
        amount, low, high = self.amount * factor, self.low * factor, self.high * factor
        return Estimate(amount, self.uncertainty * factor, low, high, self.outside)


@dataclass(frozen=True)
class Curve:
    """The arrays are in powers 0, 1 and 2 of amount / `highest`, so that no unit upsets them."""

    model: Model
    lowest: float
    highest: float
    terms: Array
    covariance: Array
    shift: Array  # of the terms, were every level's amount off by its uncertainty
    top_variance: float  # of one response at the highest level
    degrees_of_freedom: int
    r_squared: float

    @property
    def coefficients(self) -> Array:
        """Intercept, slope and curvature, in the units of amount and response."""
        return self.terms / self.highest ** np.arange(3.0)

    def response(self, amount: Array) -> Array:
        return _basis(amount / self.highest) @ self.terms

    def estimate(self, response: float) -> Estimate:
        """The amount behind one injection's response, with errors propagated to first order."""
        intercept, linear, square = self.terms.tolist()
        discriminant = linear**2 + 4 * square * (response - intercept)
        if discriminant <= 0:  # past the parabola's turning point
            nan = math.nan
            return Estimate(nan, nan, nan, nan, "above" if square < 0 else "below")
        slope = math.sqrt(discriminant)
        # The root on the rising branch, in whichever form does not cancel.
        if linear > 0:
            share = 2 * (response - intercept) / (linear + slope)
        else:
            share = (slope - linear) / (2 * square)
        uncertainty, half_width = (each * self.highest / slope for each in self._spread(share))
        amount, slack = share * self.highest, RANGE_SLACK * self.highest
        below, above = amount < self.lowest - slack, amount > self.highest + slack
        outside: Literal["below", "above"] | None = "below" if below else "above" if above else None
        return Estimate(amount, uncertainty, amount - half_width, amount + half_width, outside)

    def _spread(self, share: float) -> tuple[float, float]:
        """The standard uncertainty and the interval's half width, as responses."""
        basis = _basis(share)
        # Weights would have the scatter vanish at zero; nothing shows that below the lowest level.
        growth = max(share, self.lowest / self.highest) ** _VARIANCE_POWERS[self.model.weights]
        scatter = self.top_variance * growth + float(basis @ self.covariance @ basis)
        variance = scatter + float(basis @ self.shift) ** 2
        # Welch-Satterthwaite, taking the standards' stated uncertainty as exactly known.
        freedom = self.degrees_of_freedom * (variance / scatter) ** 2 if scatter else math.inf
        uncertainty = math.sqrt(variance)
        return uncertainty, uncertainty * float(stdtrit(freedom, (1 + CONFIDENCE) / 2))


def fit_curve(
    amounts: ArrayLike, responses: ArrayLike, model: Model, uncertainties: ArrayLike = 0.0
) -> Curve:
    """Fit one point per injection.

    The amounts' standard `uncertainties` count as fully correlated, as those of dilutions of one
    stock are. Errors that differ from level to level show in the scatter instead.
    """
    x, y = np.asarray(amounts, dtype=float), np.asarray(responses, dtype=float)
    _check_levels(x, y, model)
    share = x / x.max()
    root_weight = share ** (-_VARIANCE_POWERS[model.weights] / 2)
    solver = np.zeros((3, len(x)))  # takes weighted responses to terms
    solver[model.powers] = np.linalg.pinv(_basis(share)[:, model.powers] * root_weight[:, None])
    terms = solver @ (y * root_weight)
    slopes = terms[1] + 2 * terms[2] * share
    _check_rising(x, y, slopes, model)

    squares = float(np.sum(((y - _basis(share) @ terms) * root_weight) ** 2))
    centre = 0.0 if model.through_origin else np.average(y, weights=root_weight**2)
    freedom = len(x) - len(model.powers)
    return Curve(
        model,
        lowest=float(x.min()),
        highest=float(x.max()),
        terms=terms,
        covariance=solver @ solver.T * squares / freedom,
        shift=solver @ (slopes * np.asarray(uncertainties) / x.max() * root_weight),
        top_variance=squares / freedom,
        degrees_of_freedom=freedom,
        r_squared=1 - squares / float(np.sum(((y - centre) * root_weight) ** 2)),
    )


def _basis(share: Array | float) -> Array:
    return np.asarray(np.power.outer(share, np.arange(3.0)), dtype=float)


def _check_levels(x: Array, y: Array, model: Model) -> None:
    if not (np.isfinite(x).all() and np.isfinite(y).all() and (x >= 0).all()):
        raise InputError("a level's amount and response must be numbers, the amount not negative")
    if model.weights != "none" and not x.all():
        raise InputError(
            f"a level of amount 0 cannot have the weight {model.weights}; flag it, or use none"
        )
    levels, needed = len(set(x[x > 0] if model.through_origin else x)), len(model.powers)
    if levels < needed or len(x) <= needed:
        raise InputError(
            f"too few levels: {levels} in {len(x)} runs, where this fit ({model}) needs {needed} "
            f"in {needed + 1} runs to give an uncertainty; add levels or choose a simpler fit"
        )


def _check_rising(x: Array, y: Array, slopes: Array, model: Model) -> None:
    if slopes.min() <= LEAST_RISE * abs(y).max():
        raise InputError(
            f"the curve ({model}) is not monotonic: it does not rise at the amount "
            f"{x[slopes.argmin()]:g}; check the levels' amounts, and flag any that saturate"
        )
