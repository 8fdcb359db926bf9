"""A method being edited, as the API takes it and answers it."""

import re
from typing import Annotated, Any, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from acqd.archive.trials import Trial
from acqd.errors import InputError
from acqd.integration.method import Method
from acqd.integration.parameters import Parameters
from acqd.integration.presets import DEFAULTS
from acqd.validation import validate

MOST_TOML_CHARACTERS = 200_000  # some thousand compounds
_SOURCE = "method"
_KEY = re.compile(r"(\S+?)(?::| is) ")

Id = Annotated[int, Field(ge=1, lt=2**63)]


class Draft(BaseModel):
    """A whole method for a run: either as `toml`, or with the same keys as `method`."""

    model_config = ConfigDict(extra="forbid")

    run: Id
    toml: str | None = Field(None, max_length=MOST_TOML_CHARACTERS)
    method: dict[str, Any] | None = None

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        if (self.toml is None) == (self.method is None):
            raise ValueError("give either toml or method")
        return self

    def checked(self) -> Method:
        if self.method is None:
            return Method.from_toml(self.toml or "", _SOURCE)
        return validate(Method, self.method, _SOURCE)


class Problem(BaseModel):
    key: str = Field(description="Such as compounds[2].window_s, counting from 1; or empty.")
    message: str


class Row(BaseModel):
    name: str | None
    stored: dict[str, Any] | None
    new: dict[str, Any] | None
    change_percent: float | None


class Window(BaseModel):
    compound: int = Field(description="Its place in the method's compounds, counting from 0.")
    start_s: float
    end_s: float


class Preview(BaseModel):
    """Either `problems`, or all the rest."""

    problems: list[Problem] = []
    toml: str | None = None
    method: dict[str, Any] | None = None
    rows: list[Row] = []
    windows: list[Window] = []
    unset: dict[str, Any] = Field({}, description="The preset's or derived value of each key.")
    warnings: list[str] = []


def as_table(method: Method) -> dict[str, Any]:
    return method.model_dump(mode="json", exclude_unset=True, exclude_none=True)


def problems(error: InputError) -> list[Problem]:
    lines = [line.removeprefix(f"{_SOURCE}: ") for line in str(error).splitlines()]
    return [Problem(key=m[1] if (m := _KEY.match(line)) else "", message=line) for line in lines]


def preview_of(method: Method, channel: str, trial: Trial) -> Preview:
    rows = [
        Row(
            name=each.name,
            stored=each.stored.to_dict() if each.stored else None,
            new=each.new.to_dict() | {"baseline": trial.bent_baseline(each.new)}
            if each.new
            else None,
            change_percent=each.change_percent,
        )
        for each in trial.comparisons
    ]
    windows = [
        Window(
            compound=index,
            start_s=each.retention_time_s - each.tolerance_s,
            end_s=each.retention_time_s + each.tolerance_s,
        )
        for index, each in enumerate(method.compounds)
        if each.channel in (None, channel)
    ]
    used = {key: getattr(trial.used, key) for key in Parameters.model_fields}
    unset = {k: v for k, v in used.items() if k not in method.model_fields_set}
    return Preview(
        toml=method.to_toml(),
        method=as_table(method),
        rows=rows,
        windows=windows,
        unset=DEFAULTS[method.preset] | unset,
        warnings=trial.warnings,
    )
