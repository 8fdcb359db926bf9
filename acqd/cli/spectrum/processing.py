"""Apply steps one after another, keeping what each gave."""

from collections.abc import Sequence
from typing import NamedTuple

from acqd.cli.spectrum.steps import OPERATIONS
from acqd.errors import InputError
from acqd.integration.method import Method
from acqd.spectra.history import Processed, Step
from acqd.spectra.integrating import SpectrumPeak, integrate_spectrum
from acqd.spectra.transform import Series, on_mass_axis, transform
from acqd.validation import parse_toml, validate


class Stage(NamedTuple):
    processed: Processed
    series: Series | None = None
    peaks: list[SpectrumPeak] | None = None


def process(start: Processed, steps: Sequence[Step]) -> list[Stage]:
    stages = [Stage(start)]
    for step in steps:
        try:
            stages.append(_apply(stages[-1].processed, step))
        except InputError as error:
            raise InputError(f"{step.name}: {error}") from error
    return stages


def _apply(before: Processed, step: Step) -> Stage:
    spectrum, settings = before.spectrum, dict(step.parameters)
    if step.name == "transform":
        if before.on_mass_axis:
            raise InputError("this spectrum is on the mass axis already")
        series = transform(spectrum, **settings)
        return Stage(before.then(step, on_mass_axis(spectrum, series)), series=series)
    if step.name == "integrate":
        if settings["method"] is not None:
            table = parse_toml(settings["method"], "method")
            settings["method"] = validate(Method, table, "method")
        return Stage(before.then(step, spectrum), peaks=integrate_spectrum(spectrum, **settings))
    return Stage(before.then(step, OPERATIONS[step.name](spectrum, **settings)))
