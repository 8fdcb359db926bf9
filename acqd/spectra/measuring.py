"""Mass Measure: background subtraction, smoothing and centering in one step."""

from typing import get_args

from acqd.scans import Spectrum
from acqd.spectra.background import subtract_background
from acqd.spectra.centering import Centering, center
from acqd.spectra.checks import check_choice, check_profile
from acqd.spectra.smoothing import Smoothing, smooth


def mass_measure(
    spectrum: Spectrum,
    *,
    subtract: bool = True,
    order: int = 1,
    percent_below: float = 40.0,
    peak_width_mz: float | None = None,
    smoothing: Smoothing = "mean",
    repeats: int = 2,
    method: Centering = "centroid",
    top_percent: float = 80.0,
    minimum_width_points: int = 4,
    areas: bool = False,
) -> Spectrum:
    """The sticks of a profile. It is smoothed only if `peak_width_mz` is given."""
    check_profile("mass measure", spectrum)
    check_choice("smoothing", smoothing, get_args(Smoothing))
    if subtract:
        spectrum = subtract_background(spectrum, order=order, percent_below=percent_below)
    if peak_width_mz is not None:
        spectrum = smooth(spectrum, peak_width_mz=peak_width_mz, method=smoothing, repeats=repeats)
    return center(
        spectrum,
        method=method,
        top_percent=top_percent,
        minimum_width_points=minimum_width_points,
        areas=areas,
    )
