"""What the detector reports."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple, Self

if TYPE_CHECKING:
    from acqd.integration.method import Method
    from acqd.trace import Array


class Trigger(NamedTuple):
    """A peak has begun."""

    time_s: float


class QualifierRatios(NamedTuple):
    """A qualifier ion's peak over the target's. The ratios are None if it has no peak there."""

    mz: float
    retention_time_ratio: float | None = None
    area_ratio: float | None = None
    height_ratio: float | None = None
    width_ratio: float | None = None
    expected_ratio: float | None = None  # of the areas
    passes: bool = False


class Peak(NamedTuple):
    """A peak whose baseline is settled. Its baseline is straight, but for what was subtracted."""

    retention_time_s: float
    start_s: float
    end_s: float
    area: float  # signal unit x seconds
    height: float
    width_s: float  # at half height
    skew: float  # 0 if symmetric, positive if tailing
    signal_to_noise: float
    code: str
    baseline_start: float
    baseline_end: float
    name: str | None = None
    marks: tuple[str, ...] = ()  # reasons for caution, such as "unfinished"
    ion: float | None = None  # the m/z on whose trace it was found
    qualifiers: tuple[QualifierRatios, ...] = ()
    confirmed: bool | None = None  # whether every qualifier passes; None if there are none

    def to_dict(self) -> dict[str, Any]:
        """The peak as it stands in JSON. Only an ion's peak has the fields that concern ions."""
        fields = {**self._asdict(), "marks": list(self.marks)}
        if self.ion is None:
            del fields["ion"], fields["qualifiers"], fields["confirmed"]
        else:
            fields["qualifiers"] = [each._asdict() for each in self.qualifiers]
        return fields

    @classmethod
    def from_dict(cls, fields: Mapping[str, Any]) -> Self:
        known = {name: fields[name] for name in cls._fields if name in fields}
        known["marks"] = tuple(known.get("marks", ()))
        known["qualifiers"] = tuple(QualifierRatios(**q) for q in known.get("qualifiers") or ())
        return cls(**known)


@dataclass(frozen=True)
class Integration:
    """The result for one trace."""

    peaks: list[Peak]  # in order of retention time, with their final names
    noise: float  # RMS of the slope on the baseline, in signal unit per second
    method: "Method"  # with all that was derived filled in, so that it gives these peaks again
    # The blank run and trend that were subtracted, as a function of time; None if there are none.
    subtracted: "Callable[[Array], Array] | None" = field(default=None, compare=False, repr=False)
