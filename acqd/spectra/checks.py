"""Checks of what the spectrum operations are given, with messages that name the parameter."""

from collections.abc import Sequence
from math import inf, isfinite
from numbers import Integral, Real

import numpy as np

from acqd.errors import InputError
from acqd.scans import Scans, Spectrum
from acqd.validation import either


def check_number(name: str, value: object, above: float, below: float = inf) -> None:
    if not (isinstance(value, Real) and above < float(value) < below):
        limit = f" and below {below:g}" if isfinite(below) else ""
        raise InputError(f"{name} is {value!r}; it takes a number above {above:g}{limit}")


def check_not_negative(name: str, value: object) -> None:
    if not (isinstance(value, Real) and 0 <= float(value) < inf):
        raise InputError(f"{name} is {value!r}; it takes a number of 0 or more")


def check_count(name: str, value: object, least: int, most: float = inf) -> None:
    if not (isinstance(value, Integral) and least <= int(value) <= most):
        limits = f"from {least} to {most}" if isfinite(most) else f"of {least} or more"
        raise InputError(f"{name} is {value!r}; it takes a whole number {limits}")


def check_choice(name: str, value: object, choices: Sequence[str]) -> None:
    if value not in choices:
        raise InputError(f"{name} is {value!r}; it takes {either(choices)}")


def check_scan(name: str, number: int, scans: Scans) -> None:
    if not len(scans):
        raise InputError(f"{name} is {number!r}, but the run has no scans")
    check_count(name, number, 1, len(scans))


def check_points(spectrum: Spectrum) -> None:
    mz, intensity = spectrum.mz, spectrum.intensity
    if len(mz) != len(intensity):
        raise InputError(f"the spectrum has {len(mz)} m/z values and {len(intensity)} intensities")
    if (bad := ~(np.isfinite(mz) & np.isfinite(intensity))).any():
        raise InputError(f"point {bad.argmax() + 1} of the spectrum is no finite number; remove it")
    if (falls := np.diff(mz) < 0).any():
        raise InputError(f"m/z falls after {mz[falls.argmax()]:g}; sort the spectrum by m/z")


def check_profile(operation: str, spectrum: Spectrum) -> None:
    if not spectrum.profile:
        raise InputError(
            f"{operation} needs a profile (continuum) spectrum, and this one holds centroids; "
            "leave the step out, or start from data recorded as a profile"
        )
    check_points(spectrum)
