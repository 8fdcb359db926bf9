"""Setting each run of a series against its standards: which ones, and what they hold."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from acqd.calibration import outliers
from acqd.calibration.arrays import NONE, Floats, Mask, Measurements
from acqd.calibration.brackets import Brackets
from acqd.calibration.settings import Settings
from acqd.calibration.standards import Standards
from acqd.calibration.tanks import Tanks
from acqd.calibration.windows import take


@dataclass(frozen=True)
class Kinds:
    """The runs that are fit to serve as each kind of reference."""

    std: Mask
    cal: Mask
    tank: Mask
    blank: Mask


class Comparison:
    """What the calculations by area and by height share."""

    def __init__(self, runs: Measurements, standards: Standards, settings: Settings) -> None:
        self.time_s = time_s = runs.time_s
        self.choices, self.period = settings.over(runs.compound, time_s)
        self.max_gap_s = self.setting("max_gap_h") * 3600
        self.by_height: Mask = np.array([c.report == "height" for c in self.choices])[self.period]
        self.may_filter: Mask = self.setting("filter") & (runs.flag != "U")
        self.tanks = Tanks.of(runs, standards)
        good, is_std = (runs.flag != "F") & (runs.defect == ""), runs.type == "std"
        found = np.where(self.by_height, runs.height, runs.area) > 0
        self.filtered, undecided = self._filter(runs, good & is_std & found)
        named = good & found & (runs.tank != "")
        self.kinds = Kinds(
            good & is_std & found & ~self.filtered,
            named & (runs.type == "cal"),
            named & (runs.type == "tank"),
            good & (runs.type == "blank"),
        )
        self.brackets = Brackets.find(
            time_s, self.tanks.code, is_std, self.kinds.std, self.max_gap_s
        )
        self.settled_s = self.brackets.settled_s(time_s, self.max_gap_s)
        standard = self.brackets.either
        self.standard_tank = np.where(standard == NONE, NONE, self.tanks.code[standard])
        self.standard, self.standard_sd = self.tanks.held(standard, time_s)
        self.provisional = self._provisional(undecided)

    def setting(self, key: str) -> NDArray[Any]:
        """Its value at each run."""
        return np.array([getattr(choices, key) for choices in self.choices])[self.period]

    def _filter(self, runs: Measurements, candidates: Mask) -> tuple[Mask, Mask]:
        filtered, undecided = np.zeros((2, len(self.time_s)), bool)
        for response, reported in (runs.area, ~self.by_height), (runs.height, self.by_height):
            judged = reported & self.may_filter
            if judged.any():
                rows = np.flatnonzero(candidates & (response > 0))
                outlier, pending = outliers.among_standards(
                    self.time_s[rows],
                    self.tanks.code[rows],
                    response[rows],
                    self.setting("filter_sigmas")[rows],
                    self.setting("filter_floor_percent")[rows] / 100,
                    self.max_gap_s[rows],
                )
                filtered[rows] |= outlier & judged[rows]
                undecided[rows] |= pending & judged[rows]
        return filtered, undecided

    def _provisional(self, undecided: Mask) -> Mask:
        recent = self.time_s[-1:] - self.time_s <= self.max_gap_s
        following = self.brackets.following
        awaiting: Mask = recent & (following == NONE)
        for suspect in np.flatnonzero(undecided & recent):
            near: Floats = take(self.time_s, following) - self.time_s
            awaiting |= (following == suspect) & (near <= self.max_gap_s)
            awaiting[suspect:] = True
        return awaiting
