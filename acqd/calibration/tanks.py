"""The tank that each run of a series drew from, and what it holds."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from acqd.calibration.arrays import NONE, Floats, Indices, Measurements, Texts
from acqd.calibration.standards import Assay, Standards


@dataclass(frozen=True)
class Tanks:
    code: Indices  # one number for each name, in any letter case
    name: Texts
    assays: list[list[Assay]]  # by code

    @classmethod
    def of(cls, runs: Measurements, standards: Standards) -> Self:
        codes: dict[str, int] = {}
        names = runs.tank.tolist()
        by_name = {n: codes.setdefault(n.casefold(), len(codes)) for n in dict.fromkeys(names)}
        code = np.fromiter(map(by_name.__getitem__, names), np.intp, len(names))
        return cls(code, runs.tank, [standards.assays(name, runs.compound) for name in codes])

    def held(self, run: Indices, time_s: Floats) -> tuple[Floats, Floats]:
        """The value and standard uncertainty of each `run`'s tank at `time_s`; NaN if unknown."""
        value, uncertainty = np.full((2, len(run)), np.nan)
        codes = np.where(run == NONE, NONE, self.code[run])
        for code, assays in enumerate(self.assays):
            if assays:
                rows = np.flatnonzero(codes == code)
                dates_s = [assay.time.timestamp() if assay.time else 0.0 for assay in assays]
                value[rows] = np.interp(time_s[rows], dates_s, [a.value for a in assays])
                uncertainty[rows] = np.interp(
                    time_s[rows], dates_s, [a.uncertainty for a in assays]
                )
        return value, uncertainty
