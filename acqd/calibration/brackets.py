"""Which standards each run is compared with."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from acqd.calibration.arrays import NONE, Floats, Indices, Mask
from acqd.calibration.windows import take


@dataclass(frozen=True)
class Brackets:
    before: Indices
    after: Indices
    weight: Floats  # of the one after
    previous: Indices  # the neighbouring usable standards, even those not used
    following: Indices

    @classmethod
    def find(
        cls, time_s: Floats, tank: Indices, is_std: Mask, usable: Mask, max_gap_s: Floats
    ) -> Self:
        """Both neighbours if they are of one tank and close enough, else the nearer one."""
        standards = np.append(np.flatnonzero(usable), NONE)
        so_far = np.cumsum(usable)
        previous, following = standards[so_far - usable - 1], standards[so_far]
        since_s, until_s = time_s - take(time_s, previous), take(time_s, following) - time_s
        has_before = (since_s <= max_gap_s) & (~is_std | (tank[previous] == tank))
        has_after = (until_s <= max_gap_s) & (~is_std | (tank[following] == tank))
        span_s = since_s + until_s
        unbroken = usable | (span_s <= max_gap_s)  # a standard splits the gap between its own
        both = has_before & has_after & unbroken & (tank[previous] == tank[following])
        only_before = ~both & has_before & ~(has_after & (until_s < since_s))
        only_after = ~both & has_after & ~only_before
        between = np.where(span_s > 0, since_s / span_s, 0.5)
        return cls(
            np.where(both | only_before, previous, NONE),
            np.where(both | only_after, following, NONE),
            np.where(both, between, only_after),
            previous,
            following,
        )

    @property
    def two_sided(self) -> Mask:
        return (self.before >= 0) & (self.after >= 0)

    @property
    def either(self) -> Indices:
        return np.where(self.before == NONE, self.after, self.before)

    @property
    def variance(self) -> Floats:
        """Of the interpolated standard, as a multiple of a single run's."""
        return self.weight**2 + (1 - self.weight) ** 2

    def interpolate(self, values: Floats) -> Floats:
        first = take(values, self.either)
        second = take(values, np.where(self.after == NONE, self.before, self.after))
        return first + self.weight * (second - first)

    def normalise(self, values: Floats) -> Floats:
        standard = self.interpolate(values)
        return np.where(standard > 0, values / standard, np.nan)

    def settled_s(self, time_s: Floats, max_gap_s: Floats) -> Floats:
        """For each run, the time up to which earlier runs have their last standard when it has."""
        return np.fmax(take(time_s, self.previous), time_s - max_gap_s)
