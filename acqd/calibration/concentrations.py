"""Concentrations from one measure of the peaks, area or height."""

import numpy as np

from acqd.calibration import blanks, inversion, nonlinearity, outliers, repeatability
from acqd.calibration.arrays import NONE, Floats, Indices, Mask
from acqd.calibration.comparison import Comparison
from acqd.calibration.inversion import Reading
from acqd.calibration.nonlinearity import AUTO, LINEAR, MODELS, CalRuns, Curves

DAY_S = 86400.0


class Response:
    """A run's response over its standards', less the blank, with its random error."""

    def __init__(self, comparison: Comparison, measured: Floats) -> None:
        self._comparison = comparison
        time_s, brackets, kinds = comparison.time_s, comparison.brackets, comparison.kinds
        self.norm = self.net = brackets.normalise(measured)
        assumed = comparison.setting("assumed_repeatability_percent") / 100
        self.variance, self.freedom = repeatability.estimate(
            time_s, self.norm, kinds.std, brackets, comparison.settled_s, assumed
        )
        drift = repeatability.drift(time_s, measured, kinds.std, brackets, comparison.settled_s)
        self.variance += drift * self.norm**2
        self.blank: Floats = np.full(len(time_s), np.nan)
        self.lacks_blank: Mask = np.zeros(len(time_s), bool)
        if (corrected := comparison.setting("blank_correction") & ~kinds.blank).any():
            self._subtract_blank(measured, corrected)

    def _subtract_blank(self, measured: Floats, corrected: Mask) -> None:
        """From the standards too: they pass through the same system."""
        comparison = self._comparison
        span_s = comparison.setting("blank_window_d") * DAY_S
        blank, variance = blanks.estimate(
            comparison.time_s, measured, comparison.kinds.blank, span_s
        )
        gross = comparison.brackets.interpolate(measured)
        standard = np.where(gross > blank, gross - blank, np.nan)
        self.net = np.where(corrected, (measured - blank) / standard, self.norm)
        variance = (self.variance * gross**2 + variance * (1 - self.net) ** 2) / standard**2
        self.variance = np.where(corrected, variance, self.variance)
        self.blank = np.where(corrected, blank, np.nan)
        self.lacks_blank = corrected & np.isnan(blank)

    def outliers(self) -> Mask:
        """Among the cal and tank runs."""
        comparison, kinds = self._comparison, self._comparison.kinds
        rows = np.flatnonzero((kinds.cal | kinds.tank) & np.isfinite(self.net))
        tanks = comparison.tanks
        pair = tanks.code[rows] * len(tanks.assays) + comparison.standard_tank[rows]
        limit = np.maximum(
            comparison.setting("filter_sigmas") * np.sqrt(self.variance),
            comparison.setting("filter_floor_percent") / 100 * np.maximum(self.net, 1),
        )
        found = np.zeros(len(self.net), bool)
        found[rows] = outliers.among_tank_runs(
            comparison.time_s[rows], pair, self.net[rows], limit[rows]
        )
        return found & comparison.may_filter


class Concentrations:
    def __init__(self, comparison: Comparison, response: Response, filtered: Mask) -> None:
        standard = np.where(comparison.standard > 0, comparison.standard, np.nan)
        wanted = np.array([MODELS.index(c.nonlinearity) for c in comparison.choices])
        wanted = wanted[comparison.period]
        reading = np.array(inversion.straight(response.net, standard))
        self.curves: Curves | None = None
        self.fit: Indices = np.full(len(standard), NONE)
        cal = _cal_runs(comparison, response, filtered)
        if len(cal.run) and (wanted != LINEAR).any():
            span_s = comparison.setting("fit_window_d") * DAY_S
            self.curves, index = nonlinearity.fit(
                cal, comparison.settled_s, span_s, wanted, comparison.standard_tank
            )
            fitted = self.curves.model[index] != LINEAR
            self.fit = np.where(fitted, index, NONE)
            curved = inversion.curved(response.net, standard, self.curves, index)
            reading = np.where(fitted, curved, reading)
        self.lacks_fit: Mask = (wanted != LINEAR) & (wanted != AUTO) & (self.fit == NONE)
        value, by_norm, by_standard, fit_variance = Reading(*reading)
        self.value: Floats = np.where(self.lacks_fit, np.nan, value)
        self.repeatability: Floats = np.abs(by_norm) * np.sqrt(response.variance)
        self.tank: Floats = np.abs(by_standard) * comparison.standard_sd / standard
        self.of_fit: Floats = np.sqrt(fit_variance)


def _cal_runs(comparison: Comparison, response: Response, filtered: Mask) -> CalRuns:
    usable = comparison.kinds.cal & ~filtered & (response.net > 0) & (comparison.standard > 0)
    rows = np.flatnonzero(usable)
    value, value_sd = comparison.tanks.held(rows, comparison.time_s[rows])
    known = value > 0
    rows = rows[known]
    return CalRuns(
        rows,
        comparison.time_s[rows],
        comparison.tanks.code[rows],
        value[known],
        value_sd[known],
        response.net[rows],
        response.variance[rows],
        comparison.standard_tank[rows],
        comparison.standard[rows],
        comparison.standard_sd[rows],
    )
