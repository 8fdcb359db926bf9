"""The automatic filter (*). It judges only gas that should not vary, so never air."""

import numpy as np

from acqd.calibration import windows
from acqd.calibration.arrays import Floats, Indices, Mask

LEVEL_RUNS = 5  # their median survives two bad runs and lags little behind a drift
SCATTER_RUNS = 24
FEWEST_SCATTER_RUNS = 6  # fewer say too little about what is ordinary
FEWEST_TANK_RUNS = 3  # with fewer, it is open which run is the odd one
LOOK_AHEAD = 2  # so two bad standards in a row are filtered, and three are a step
SPAN_S = 3.5 * 86400.0  # holds three daily cal runs; older ones say little about today
MAD_TO_SIGMA = 1.4826


def among_standards(
    time_s: Floats,
    tank: Indices,
    response: Floats,
    sigmas: Floats,
    floor: Floats,
    max_gap_s: Floats,
) -> tuple[Mask, Mask]:
    """Which standards are outliers, and which may yet prove so if the series goes on.

    An outlier departs from the standards before it, and one of the next returns: a step in the
    response is no outlier. One that agrees with those before it is therefore accepted for good.
    """
    level = np.log(response)
    departure, _ = _departures(time_s, tank, level)
    start = np.searchsorted(time_s, time_s - SPAN_S)
    scatter, count = windows.medians(windows.earlier(np.abs(departure), start, SCATTER_RUNS))
    limit = np.maximum(sigmas * MAD_TO_SIGMA * scatter, floor)
    suspects = np.flatnonzero((count >= FEWEST_SCATTER_RUNS) & (np.abs(departure) > limit))
    outlier, undecided = np.zeros((2, len(time_s)), bool)
    for step in range(1, LOOK_AHEAD + 1):
        own = suspects[suspects + step < len(time_s)]
        later = own + step
        comparable = (tank[later] == tank[own]) & (time_s[later] - time_s[own] <= max_gap_s[own])
        outlier[own] |= comparable & ((level[own] - level[later]) / departure[own] > 0.5)
    undecided[suspects[suspects + LOOK_AHEAD >= len(time_s)]] = True
    return outlier, undecided & ~outlier


def among_tank_runs(time_s: Floats, group: Indices, norm: Floats, limit: Floats) -> Mask:
    """Which runs lie further than `limit` from the earlier ones of their group."""
    order = np.argsort(group, kind="stable")
    departure, count = _departures(time_s[order], group[order], norm[order])
    outlier = np.zeros(len(time_s), bool)
    outlier[order] = (count >= FEWEST_TANK_RUNS) & (np.abs(departure) > limit[order])
    return outlier


def _departures(time_s: Floats, group: Indices, values: Floats) -> tuple[Floats, Indices]:
    """Each value less the median of those just before it, back to the last change of group."""
    index = np.arange(len(values))
    start = np.maximum.accumulate(np.where(group != np.roll(group, 1), index, 0))
    rows = windows.earlier(values, start, LEVEL_RUNS)
    rows[time_s[:, None] - windows.earlier(time_s, start, LEVEL_RUNS) > SPAN_S] = np.nan
    level, count = windows.medians(rows)
    return values - level, count
