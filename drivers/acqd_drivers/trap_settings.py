"""The table of an ion trap."""

from typing import Annotated, Literal, TypeAlias

from pydantic import Field, StrictFloat, StrictInt, field_validator

from acqd.validation import Settings
from acqd_drivers.ion_trap import ScanType
from acqd_drivers.linking import LinkedSettings

Mz: TypeAlias = Annotated[StrictInt, Field(ge=10, le=1000)]


class ScanSettings(Settings):
    """What a segment may set for itself."""

    mass_range: tuple[Mz, Mz] = (35, 300)
    scan_time_s: StrictFloat | None = Field(None, gt=0)
    microscans: StrictInt | None = Field(None, ge=1)
    scan_mode: Literal["normal", "fast", "fastest"] = "normal"

    @field_validator("mass_range")
    @classmethod
    def _rising(cls, ends: tuple[int, int]) -> tuple[int, int]:
        if ends[0] >= ends[1]:
            raise ValueError("the low mass comes first, as in [35, 300]")
        return ends


class SegmentSettings(ScanSettings):
    start_s: StrictFloat = Field(ge=0)
    scan_type: ScanType = "full"
    ions: list[Mz] = Field(default_factory=list)


class TrapSettings(LinkedSettings, ScanSettings):
    stabilisation_s: StrictFloat = Field(120.0, ge=0)
    run_length_s: StrictFloat = Field(300.0, gt=0)
    filament_delay_s: StrictFloat = Field(0.0, ge=0)
    segments: list[SegmentSettings] = Field(default_factory=list)
