"""Reading a concentration off a response curve, with its sensitivity to what went in."""

from typing import NamedTuple

import numpy as np

from acqd.calibration.arrays import Floats, Indices
from acqd.calibration.nonlinearity import POWER, Curves

EXTRAPOLATION = 1.25  # beyond this multiple of the highest tank, a polynomial goes on straight
NEWTON_STEPS = 6  # fixed, so that no run's number depends on how others converge
TOLERANCE = 1e-7


class Reading(NamedTuple):
    concentration: Floats
    by_norm: Floats  # its change per unit of normalised response
    by_standard: Floats  # and per relative error of the standard's value
    fit_variance: Floats


def straight(norm: Floats, standard: Floats) -> Reading:
    return Reading(norm * standard, standard, norm * standard, np.zeros(len(norm)))


def curved(norm: Floats, standard: Floats, curves: Curves, index: Indices) -> Reading:
    a: Floats = curves.coefficients[index, 0]
    b: Floats = curves.coefficients[index, 1]
    edge = EXTRAPOLATION * np.maximum(curves.highest[index], standard)

    def response(c: Floats) -> Floats:
        return c * (1 + c * (a + b * c))

    def slope(c: Floats) -> Floats:
        return 1 + c * (2 * a + 3 * b * c)

    target = norm * response(standard)
    c = norm * standard
    for _ in range(NEWTON_STEPS):
        inner = np.minimum(c, edge)
        c = inner + (target - response(inner)) / slope(inner)
    inner = np.minimum(c, edge)
    rise = slope(inner)
    error = response(inner) + rise * (c - inner) - target
    c = np.where((rise > 0) & (np.abs(error) <= TOLERANCE * edge), c, np.nan)
    by_norm = response(standard) / rise
    by_standard = norm * slope(standard) * standard / rise
    first = (c * c - norm * standard * standard) / rise
    second = (c * c * c - norm * standard * standard * standard) / rise
    unknown_curvature = np.where(c > edge, (response(c) - target) / rise, 0.0)

    rows = np.flatnonzero(curves.model[index] == POWER)
    exponent, size = 1 / (1 + a[rows]), np.maximum(np.abs(norm[rows]), TOLERANCE)
    factor = np.where(exponent > 0, standard[rows] * size ** (exponent - 1), np.nan)
    c[rows] = by_standard[rows] = factor * norm[rows]
    by_norm[rows] = factor * exponent
    first[rows] = c[rows] * np.log(size) * exponent**2
    second[rows] = unknown_curvature[rows] = 0.0

    (aa, ab), (_, bb) = curves.covariance.T[:, :, index]
    shift_a, shift_b = curves.by_standard.T[:, index]
    variance = aa * first**2 + 2 * ab * first * second + bb * second**2
    return Reading(
        c,
        by_norm,
        by_standard - first * shift_a - second * shift_b,
        np.maximum(variance, 0) + unknown_curvature**2,
    )
