"""A processed spectrum, and the steps that made it from raw data."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple, Self

from acqd.errors import InputError
from acqd.scans import Spectrum

_NAME = re.compile(r"\w[\w.+-]{0,59}")  # a file name on any system


class Step(NamedTuple):
    name: str
    parameters: Mapping[str, Any]  # all of them, defaults too, as JSON can hold them

    def __str__(self) -> str:
        given = (f"{key}={_spelled(value)}" for key, value in self.parameters.items())
        return " ".join([self.name, *given])

    def to_dict(self) -> dict[str, Any]:
        return {"step": self.name, **self.parameters}

    @classmethod
    def from_dict(cls, entry: Mapping[str, Any]) -> Self:
        return cls(entry["step"], {key: value for key, value in entry.items() if key != "step"})


@dataclass(frozen=True, eq=False)
class Processed:
    spectrum: Spectrum
    history: tuple[Step, ...]

    @property
    def on_mass_axis(self) -> bool:
        """Whether `spectrum.mz` holds neutral masses in Da."""
        return any(step.name == "transform" for step in self.history)

    @property
    def axis(self) -> str:
        return "mass_da" if self.on_mass_axis else "mz"

    def then(self, step: Step, spectrum: Spectrum) -> "Processed":
        return Processed(spectrum, (*self.history, step))


class Saved(NamedTuple):
    name: str
    saved: datetime
    processed: Processed


def check_name(name: str) -> str:
    if not _NAME.fullmatch(name):
        raise InputError(
            f"{name!r} cannot name a spectrum; use up to 60 letters, digits and _ . + -, "
            "beginning with a letter or digit"
        )
    return name


def name_taken(owner: object, name: str) -> InputError:
    return InputError(f"{owner} already has a spectrum saved as {name}; choose another name")


def name_unknown(owner: object, name: str, known: Iterable[str]) -> InputError:
    return InputError(
        f"{owner} has no spectrum saved as {name}; it has {', '.join(known) or 'none'}"
    )


def _spelled(value: object) -> str:
    """As it is typed on the command line."""
    if value is None:
        return "auto"
    return str(value).lower() if isinstance(value, bool) else " ".join(str(value).split())
