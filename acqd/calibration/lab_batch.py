"""A laboratory's batch of one compound: levels make the curve, and every run is read from it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from acqd.calibration.lab_curve import Curve, Estimate, Model, fit_curve
from acqd.calibration.lab_limit import DetectionLimit, detection_limit
from acqd.errors import InputError


@dataclass(frozen=True)
class Injection:
    """One run. With an external standard, both internal figures are 1."""

    run: str
    sample: str | None
    is_level: bool
    response: float
    amount: float = math.nan  # of a level
    amount_uncertainty: float = 0.0
    internal_response: float = 1.0
    internal_amount: float = 1.0
    passed_over: str | None = None  # why it is neither fitted nor given a concentration
    is_labelled: bool = True  # without a type it may be a level, or anything else

    @property
    def x(self) -> float:
        return self.amount / self.internal_amount

    @property
    def y(self) -> float:
        return self.response / self.internal_response


@dataclass(frozen=True)
class Batch:
    injections: Sequence[Injection]
    curve: Curve

    def concentration(self, injection: Injection) -> Estimate | None:
        if injection.passed_over:
            return None
        return self.curve.estimate(injection.y).times(injection.internal_amount)

    def residual_percent(self, level: Injection) -> float:
        """How far the amount read back from the curve lies from the stated one."""
        found = self.concentration(level)
        return 100 * (found.amount / level.amount - 1) if found and level.amount else math.nan

    def detection_limit(self, sample: str) -> DetectionLimit:
        """From the runs of this name, whether they are levels of the curve or samples."""
        replicates = [each for each in self.injections if each.sample == sample]
        if not replicates:
            names = ", ".join(sorted({each.sample for each in self.injections if each.sample}))
            raise InputError(f"no run of the period is of {sample!r}; choose one of {names}")
        return detection_limit([one.amount for one in map(self.concentration, replicates) if one])


def calibrate_batch(injections: Sequence[Injection], model: Model) -> Batch:
    levels = [each for each in injections if each.is_level and not each.passed_over]
    x, y = [each.x for each in levels], [each.y for each in levels]
    uncertainties = [each.amount_uncertainty / each.internal_amount for each in levels]
    try:
        return Batch(injections, fit_curve(x, y, model, uncertainties))
    except InputError as error:
        lost = [f"\n{e.run}: {e.passed_over}" for e in injections if e.is_level and e.passed_over]
        raise InputError(f"{error}{'. Passed over:' * bool(lost)}{''.join(lost)}") from error
