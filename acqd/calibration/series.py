"""From the peaks of one series to its concentrations."""

from typing import NamedTuple

import numpy as np

from acqd.calibration import outliers, repeatability
from acqd.calibration.arrays import NONE, Calibrated, Fit, Floats, Indices, Measurements, Texts
from acqd.calibration.comparison import Comparison
from acqd.calibration.concentrations import DAY_S, Concentrations, Response
from acqd.calibration.settings import Settings
from acqd.calibration.standards import Standards
from acqd.errors import InputError

__all__ = ["Calibrated", "Measurements", "Reach", "calibrate", "reach"]


class Reach(NamedTuple):
    before_s: float
    after_s: float


def reach(settings: Settings, *, cal_runs: bool = True) -> Reach:
    """How far before and after a run lie the runs that can change its result.

    A series without `cal_runs` reaches less far back. Whether a result is provisional also
    depends on whether the series goes on beyond `after_s`.
    """
    gap_s = settings.largest("max_gap_h") * 3600
    # The filter's scatter is of departures, which look back themselves.
    standards_s = 2 * gap_s + repeatability.SPAN_S + 2 * outliers.SPAN_S
    blanks_s = settings.largest("blank_window_d") * DAY_S * settings.largest("blank_correction")
    fit_s = gap_s + settings.largest("fit_window_d") * DAY_S if cal_runs else 0.0
    tank_runs_s = outliers.SPAN_S + max(blanks_s, gap_s + 2 * outliers.SPAN_S)
    return Reach(fit_s + max(standards_s, tank_runs_s), 2 * gap_s)


@np.errstate(divide="ignore", invalid="ignore", over="ignore")  # NaN stands for "cannot be had"
def calibrate(measurements: Measurements, standards: Standards, settings: Settings) -> Calibrated:
    runs = measurements
    if not (np.diff(runs.time_s) >= 0).all():
        raise InputError(f"the runs of {runs.compound} are not in order of time; sort them first")
    comparison = Comparison(runs, standards, settings)
    brackets, by_height = comparison.brackets, comparison.by_height
    area, height = Response(comparison, runs.area), Response(comparison, runs.height)
    filtered = comparison.filtered | np.where(by_height, height.outliers(), area.outliers())
    of_area, of_height = (Concentrations(comparison, each, filtered) for each in (area, height))
    unfit = (runs.defect != "") | (runs.type == "")

    def reported(for_area: Floats, for_height: Floats) -> Floats:
        return np.where(unfit, np.nan, np.where(by_height, for_height, for_area))

    concentration = reported(of_area.value, of_height.value)
    missing = ~np.isfinite(concentration)
    random, tank, of_fit = (
        np.where(missing, np.nan, reported(*pair))
        for pair in (
            (of_area.repeatability, of_height.repeatability),
            (of_area.tank, of_height.tank),
            (of_area.of_fit, of_height.of_fit),
        )
    )
    uncertainty = np.sqrt(random**2 + tank**2 + of_fit**2)
    # Welch-Satterthwaite, with the tanks' stated uncertainties taken as well known.
    share = np.where(random > 0, random / uncertainty, 0.0) ** 2
    freedom = reported(area.freedom, height.freedom) / share**2
    standard_tank = np.append(runs.tank, "")[brackets.either]
    causes = {
        "unlabelled": runs.type == "",
        "not found": np.isnan(np.where(by_height, runs.height, runs.area)),
        "no standard": brackets.either == NONE,
        "standard has no tank": standard_tank == "",
        "tank has no value": ~(comparison.standard > 0),
        "no blank": np.where(by_height, height.lacks_blank, area.lacks_blank),
        "no response in standard": np.isnan(np.where(by_height, height.net, area.net)),
        "no nonlinearity fit": np.where(by_height, of_height.lacks_fit, of_area.lacks_fit),
        "beyond the fit": missing,
    }
    cause = np.select([missing & found for found in causes.values()], range(len(causes)), NONE)
    fit, fits = _fits_used(comparison, of_area, of_height, np.flatnonzero(~missing))
    return Calibrated(
        norm_area=area.norm,
        norm_height=height.norm,
        norm_width=brackets.normalise(runs.width_s),
        norm_height_over_area=np.where(area.norm != 0, height.norm / area.norm, np.nan),
        norm_ratios={name: brackets.normalise(ratio) for name, ratio in runs.ratios.items()},
        concentration=concentration,
        concentration_area=np.where(unfit, np.nan, of_area.value),
        concentration_height=np.where(unfit, np.nan, of_height.value),
        uncertainty=uncertainty,
        uncertainty_95=uncertainty * repeatability.coverage_factor(freedom),
        uncertainty_repeatability=random,
        uncertainty_tank=tank,
        uncertainty_fit=of_fit,
        reported=comparison.setting("report"),
        unit=_texts(comparison, "unit"),
        scale=_texts(comparison, "scale"),
        filtered=filtered,
        provisional=comparison.provisional,
        reason=np.where(runs.defect != "", runs.defect, np.array([*causes, ""])[cause]),
        standard_before=brackets.before,
        standard_after=brackets.after,
        standard_tank=standard_tank,
        standard_value=comparison.standard,
        blank=reported(area.blank, height.blank),
        fit=fit,
        fits=fits,
    )


def _texts(comparison: Comparison, key: str) -> Texts:
    return np.array([getattr(each, key) or "" for each in comparison.choices])[comparison.period]


def _fits_used(
    comparison: Comparison, of_area: Concentrations, of_height: Concentrations, rows: Indices
) -> tuple[Indices, tuple[Fit, ...]]:
    fit = np.full(len(comparison.time_s), NONE)
    fits: list[Fit] = []
    for found, reported in (of_area, ~comparison.by_height), (of_height, comparison.by_height):
        if found.curves:
            own = rows[reported[rows] & (found.fit[rows] != NONE)]
            used, index = np.unique(found.fit[own], return_inverse=True)
            fit[own] = len(fits) + index
            fits += map(found.curves.describe, used.tolist())
    return fit, tuple(fits)
