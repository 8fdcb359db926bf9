"""The table of the `visa` link."""

from typing import Literal

from pydantic import Field, StrictFloat, field_validator

from acqd.validation import either
from acqd_drivers.digitiser.settings import DigitiserSettings, OutputSettings

RANGES_V = (0.1, 1.0, 10.0, 100.0)


class VisaSettings(DigitiserSettings):
    resource: str
    model: Literal["34461A", "34465A", "34470A"]
    serial: str | None = None
    range_v: StrictFloat | None = None  # None is the least that holds the output's full scale
    overhead_s: StrictFloat = Field(0.0, ge=0, le=0.005)
    channels: list[OutputSettings] = Field(
        default_factory=lambda: [OutputSettings()], min_length=1, max_length=1
    )

    @field_validator("resource")
    @classmethod
    def _named(cls, resource: str) -> str:
        from pyvisa import rname

        try:
            rname.parse_resource_name(resource)
        except ValueError:
            raise ValueError('it should be like "TCPIP0::meter::5025::SOCKET"') from None
        return resource

    @field_validator("range_v")
    @classmethod
    def _offered(cls, range_v: float) -> float:
        if range_v not in RANGES_V:
            raise ValueError(f"the meter takes {either(f'{each:g}' for each in RANGES_V)}")
        return range_v

    def chosen_range_v(self) -> float:
        holding = (each for each in RANGES_V if each >= self.channels[0].full_scale_v)
        return self.range_v or next(holding, RANGES_V[-1])
