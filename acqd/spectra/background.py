"""Background subtract: a polynomial that has a given share of a profile's points below it."""

import numpy as np
from numpy.polynomial import chebyshev
from scipy.linalg import null_space

from acqd.errors import InputError
from acqd.scans import Spectrum
from acqd.spectra.checks import check_count, check_number, check_profile
from acqd.spectra.sampling import with_zeros
from acqd.trace import Array

HIGHEST_ORDER = 25  # beyond this a polynomial follows the peaks
MOST_ROUNDS = 2000  # real spectra take tens
GAP_ZEROS = 2  # at either end of a gap stand, by their weight, for all that were left out
NEAREST = 1e-3  # of the scatter: a point on the curve would otherwise get all the weight
NO_SCATTER = 1e-9  # of the largest intensity: the curve runs through most points


def subtract_background(
    spectrum: Spectrum,
    *,
    order: int = 1,
    percent_below: float = 40.0,
    tolerance: float = 0.01,
    flatten_edges: bool = False,
) -> Spectrum:
    """The profile less its `background_curve`. Points below the curve become negative."""
    curve = background_curve(
        spectrum,
        order=order,
        percent_below=percent_below,
        tolerance=tolerance,
        flatten_edges=flatten_edges,
    )
    return Spectrum(spectrum.mz, spectrum.intensity - curve.intensity, True)


def background_curve(
    spectrum: Spectrum,
    *,
    order: int = 1,
    percent_below: float = 40.0,
    tolerance: float = 0.01,
    flatten_edges: bool = False,
) -> Spectrum:
    """The fitted polynomial, at the profile's own m/z."""
    check_profile("background subtraction", spectrum)
    check_count("order", order, 0, HIGHEST_ORDER)
    check_number("percent_below", percent_below, 0, 100)
    check_number("tolerance", tolerance, 0)
    if not np.any(spectrum.intensity):
        return Spectrum(spectrum.mz, np.zeros(len(spectrum.mz)), True)
    filled, steps = with_zeros(spectrum, GAP_ZEROS)
    if len(filled.mz) < order + 2:
        raise InputError(
            f"order is {order}, which needs {order + 2} points; the spectrum has {len(filled.mz)}"
        )
    counts = np.maximum(1, np.rint(np.gradient(filled.mz) / steps * 2) / 2)
    basis = _basis(filled.mz, order, flatten_edges)
    curve = _fit(basis, filled.intensity, counts, percent_below / 100, tolerance)
    return Spectrum(spectrum.mz, np.interp(spectrum.mz, filled.mz, curve), True)


def _basis(mz: Array, order: int, flatten_edges: bool) -> Array:
    """A column for each polynomial that the curve may be a sum of."""
    basis = chebyshev.chebvander(2 * (mz - mz[0]) / (mz[-1] - mz[0]) - 1, order)
    if flatten_edges:
        degree = np.arange(order + 1.0)
        end_slopes = np.array([degree**2, degree**2 * (-1) ** (degree + 1)])
        basis = basis @ null_space(end_slopes)
    return np.asarray(basis, float)


def _fit(basis: Array, values: Array, counts: Array, share: float, tolerance: float) -> Array:
    """Quantile regression by reweighted least squares (Schlossmacher, 1973)."""
    least_scatter = NO_SCATTER * float(np.abs(values).max())
    curve = np.full(len(values), _quantile(values, counts, share))
    for done in range(MOST_ROUNDS):
        residuals = values - curve
        scatter = max(_quantile(np.abs(residuals), counts, 0.5), least_scatter)
        # Broad weights at first, so that the points on the starting line do not pin the curve.
        nearest = scatter * max(NEAREST, 0.25**done)
        weights = counts / np.maximum(np.abs(residuals), nearest)
        pull = basis.T @ (weights * residuals + (2 * share - 1) * counts)
        change = basis @ np.linalg.lstsq((basis.T * weights) @ basis, pull)[0]
        curve = curve + change
        if np.abs(change).max() < tolerance * scatter:
            return np.asarray(curve + _quantile(values - curve, counts, share), float)
    raise InputError(
        f"the background did not settle to a tolerance of {tolerance:g} in {MOST_ROUNDS} rounds; "
        "raise tolerance or lower order"
    )


def _quantile(values: Array, counts: Array, share: float) -> float:
    weights = counts if counts.max() > 1 else None  # weights cost a full sort
    return float(np.quantile(values, share, weights=weights, method="inverted_cdf"))
