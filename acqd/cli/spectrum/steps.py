"""Steps as typed: `smooth peak_width_mz=1 center`. Their settings are the library's keywords."""

from collections.abc import Callable, Sequence
from inspect import Parameter, signature
from typing import Any

import typer
from pydantic import TypeAdapter, ValidationError

from acqd import spectra
from acqd.integration.method import Method
from acqd.spectra.history import Step
from acqd.validation import either

OPERATIONS: dict[str, Callable[..., Any]] = {
    "combine": spectra.combine,
    "refine": spectra.refine,
    "subtract": spectra.subtract_background,
    "background": spectra.background_curve,
    "smooth": spectra.smooth,
    "center": spectra.center,
    "measure": spectra.mass_measure,
    "lock": spectra.lock_mass,
    "integrate": spectra.integrate_spectrum,
    "transform": spectra.transform,
}
ON_SCANS = ("combine", "refine")


def parse(words: Sequence[str]) -> list[Step]:
    """The steps, each with every one of its settings."""
    typed: list[tuple[str, dict[str, str]]] = []
    for word in words:
        key, equals, value = word.partition("=")
        if not equals:
            typed.append((_known(word), {}))
        elif not typed:
            raise typer.BadParameter(f"{word} belongs after the name of its step")
        elif key in typed[-1][1]:
            raise typer.BadParameter(f"{typed[-1][0]} has {key} twice")
        else:
            typed[-1][1][key] = value
    for place, (name, _) in enumerate(typed):
        if name in ON_SCANS and place:
            raise typer.BadParameter(f"{name} works on scans, so it must be the first step")
        if name == "integrate" and place < len(typed) - 1:
            raise typer.BadParameter("integrate gives a table, so it must be the last step")
    return [completed(name, given) for name, given in typed]


def completed(name: str, given: dict[str, str]) -> Step:
    settings = _settings(name)
    if unknown := [key for key in given if key not in settings]:
        raise typer.BadParameter(f"{name} has no {unknown[0]}; it takes {either(settings)}")
    values = {}
    for key, setting in settings.items():
        if key in given:
            values[key] = _value(name, setting, given[key])
        elif setting.default is Parameter.empty:
            raise typer.BadParameter(f"{name} needs {key}; write {name} {key}=NUMBER")
        else:
            values[key] = setting.default
    return Step(name, values)


def describe(words: Sequence[str]) -> str:
    """The steps among the words, or else all, with their defaults."""
    lines = []
    for name in [word for word in words if word in OPERATIONS] or OPERATIONS:
        defaults = {
            key: "NUMBER" if setting.default is Parameter.empty else setting.default
            for key, setting in _settings(name).items()
        }
        lines.append(str(Step(name, defaults)))
    return "\n".join(lines)


def _known(name: str) -> str:
    if name not in OPERATIONS:
        raise typer.BadParameter(f"{name} is no step; the steps are {either(OPERATIONS)}")
    return name


def _settings(name: str) -> dict[str, Parameter]:
    return {
        key: each
        for key, each in signature(OPERATIONS[name]).parameters.items()
        if each.kind is Parameter.KEYWORD_ONLY and key != "background"  # which is an option
    }


def _value(name: str, setting: Parameter, text: str) -> Any:
    if text == "auto" and setting.default is None:
        return None
    if setting.annotation == Method | None:
        return Method.load(text).to_toml()  # the history must outlive the file
    try:
        return TypeAdapter(setting.annotation).validate_python(text)
    except ValidationError as error:
        reason = error.errors()[0]["msg"].replace("Input", "it").partition(", unable")[0]
        raise typer.BadParameter(f"{name}: {setting.name} is {text!r}; {reason}") from None
