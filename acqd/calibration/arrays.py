"""What goes into the calculation of a series and what comes out, one element a run."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
Texts = NDArray[np.str_]

NONE = -1  # in an array of indices


@dataclass(frozen=True)
class Measurements:
    """One compound on one instrument, in order of time. What was not measured is NaN."""

    compound: str
    time_s: Floats  # since 1970, UTC
    type: Texts  # air, std, cal, zero, blank or tank; "" if unlabelled
    tank: Texts  # "" if unknown
    area: Floats  # NaN if the compound was not found
    height: Floats
    width_s: Floats
    flag: Texts  # a person's F or U, else ""
    defect: Texts  # why the run or its peak is unfit ("flush", "clipped" ...), else ""
    ratios: Mapping[str, Floats] = field(default_factory=dict)  # qualifier over target, by name


@dataclass(frozen=True)
class Fit:
    """A response: c + a c^2 (quadratic), c + a c^2 + b c^3 (cubic) or c^(1 + a) (power)."""

    model: str
    coefficients: tuple[float, ...]
    runs: tuple[int, ...]  # the cal runs, as indices into the measurements


@dataclass(frozen=True)
class Calibrated:
    """A number that cannot be had is NaN, a text "", and an index NONE."""

    norm_area: Floats
    norm_height: Floats
    norm_width: Floats
    norm_height_over_area: Floats
    norm_ratios: Mapping[str, Floats]
    concentration: Floats  # by area or by height, as `reported` says
    concentration_area: Floats
    concentration_height: Floats
    uncertainty: Floats  # the standard uncertainty of `concentration`
    uncertainty_95: Floats  # half the width of its 95 % interval
    uncertainty_repeatability: Floats  # these three add in squares to `uncertainty`
    uncertainty_tank: Floats
    uncertainty_fit: Floats
    reported: Texts  # area or height
    unit: Texts
    scale: Texts
    filtered: Mask  # the * flag
    provisional: Mask  # it may change with the next standards
    reason: Texts  # why there is no concentration
    standard_before: Indices  # the standards used, as indices into the measurements
    standard_after: Indices
    standard_tank: Texts
    standard_value: Floats  # the tank's value at the time of the run
    blank: Floats  # the area or height subtracted
    fit: Indices  # into `fits`
    fits: tuple[Fit, ...]
