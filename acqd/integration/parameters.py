"""The parameters that can change in the course of a run. docs/methods.md describes each."""

from typing import Any, Literal, Self

from pydantic import Field

from acqd.validation import Settings


class Parameters(Settings):
    width_s: float | None = Field(None, gt=0)
    update_width: bool = True
    noise: float | None = Field(None, ge=0)
    follow_noise: bool = False
    threshold: float = Field(5.0, gt=0)
    detect_by: Literal["slope", "curvature"] = "curvature"
    tangent_percent: float = Field(10.0, ge=0, le=100)
    minimum_area: float = Field(0.0, ge=0)

    def changed(self, **values: Any) -> Self:
        """A copy with other values, which are trusted."""
        return self.model_copy(update=values)

    def completed(self, **derived: Any) -> Self:
        """A copy in which derived values stand wherever none was given."""
        given = {key for key in self.model_fields_set if getattr(self, key) is not None}
        return self.changed(**{key: derived[key] for key in derived.keys() - given})

    def given(self) -> dict[str, Any]:
        """The parameters that were set here, as opposed to left at their defaults."""
        return {key: getattr(self, key) for key in self.model_fields_set & _NAMES}


_NAMES = frozenset(Parameters.model_fields)
