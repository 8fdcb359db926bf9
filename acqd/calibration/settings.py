"""How concentrations are calculated: defaults, changed per compound and per period."""

from datetime import UTC, date, datetime
from pathlib import Path
from typing import Any, Literal, Self

import numpy as np
import tomli_w
from numpy.typing import NDArray
from pydantic import Field, field_validator, model_validator

from acqd import validation
from acqd.calibration.series_names import fallbacks
from acqd.validation import load_toml, parse_toml, validate


class Choices(validation.Settings):
    """What can be set at the top of the file, for a compound, or for a period."""

    report: Literal["area", "height"] = "area"
    unit: str | None = None
    scale: str | None = None
    max_gap_h: float = Field(12.0, gt=0, le=24 * 366)
    nonlinearity: Literal["auto", "none", "quadratic", "cubic", "power"] = "auto"
    fit_window_d: float = Field(35.0, gt=0, le=3660)  # outlasts a month between cal runs
    blank_correction: bool = False
    blank_window_d: float = Field(8.0, gt=0, le=3660)  # outlasts a week between blanks
    filter: bool = True
    filter_sigmas: float = Field(6.0, ge=3)
    filter_floor_percent: float = Field(1.0, ge=0)
    assumed_repeatability_percent: float = Field(1.0, gt=0)

    def given(self) -> dict[str, Any]:
        return {
            key: getattr(self, key) for key in self.model_fields_set & Choices.model_fields.keys()
        }


class Period(Choices):
    start: datetime | None = Field(None, alias="from")
    until: datetime | None = None
    compounds: tuple[str, ...] = ()  # none stands for all

    @field_validator("start", "until", mode="before")
    @classmethod
    def _is_a_date(cls, value: object) -> object:
        if isinstance(value, int | float) or (isinstance(value, str) and "-" not in value):
            raise ValueError("write it as 2024-03-01 or 2024-03-01T12:00:00Z")
        if isinstance(value, date) and not isinstance(value, datetime):
            return datetime(value.year, value.month, value.day, tzinfo=UTC)
        return value

    @field_validator("start", "until")
    @classmethod
    def _in_utc(cls, value: datetime | None) -> datetime | None:
        return value and (value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC))

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        if self.start and self.until and self.until <= self.start:
            raise ValueError("until must be later than from")
        return self

    @property
    def span_s(self) -> tuple[float, float]:
        return (
            self.start.timestamp() if self.start else -np.inf,
            self.until.timestamp() if self.until else np.inf,
        )


class Settings(Choices):
    """The whole file. A period wins over a compound's table, and a later one over an earlier."""

    compounds: dict[str, Choices] = Field(default_factory=dict)
    periods: tuple[Period, ...] = ()

    @classmethod
    def load(cls, path: str | Path) -> Self:
        return validate(cls, load_toml(path), str(path))

    @classmethod
    def from_toml(cls, text: str, source: str = "calibration") -> Self:
        return validate(cls, parse_toml(text, source), source)

    def to_toml(self) -> str:
        return tomli_w.dumps(self.model_dump(by_alias=True, exclude_unset=True, exclude_none=True))

    def at(self, compound: str, time_s: float) -> Choices:
        choices, index = self.over(compound, np.array([time_s]))
        return choices[int(index[0])]

    def over(
        self, compound: str, time_s: NDArray[np.float64]
    ) -> tuple[list[Choices], NDArray[np.intp]]:
        """The choices for a compound between its periods' ends, and which holds at each time."""
        names = fallbacks(compound)
        base = self.given()
        for name in reversed(names):
            for key, own in self.compounds.items():
                if key.casefold() == name:
                    base |= own.given()
        periods = [
            period
            for period in self.periods
            if not period.compounds or any(each.casefold() in names for each in period.compounds)
        ]
        edges = sorted({-np.inf, *(edge for period in periods for edge in period.span_s)})
        choices = []
        for edge in edges:
            given = dict(base)
            for period in periods:
                if period.span_s[0] <= edge < period.span_s[1]:
                    given |= period.given()
            choices.append(Choices(**given))
        return choices, np.searchsorted(edges, time_s, side="right") - 1

    def largest(self, key: str) -> float:
        """The largest value that a numeric key takes for any compound at any time."""
        tables = (*self.compounds.values(), *self.periods)
        own = getattr(self, key)
        return float(max([own, *(table.given().get(key, own) for table in tables)]))
