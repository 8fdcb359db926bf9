"""The Varian 3800 and 450 gas chromatographs, on any link."""

import logging
from dataclasses import dataclass
from typing import Literal

import numpy as np
from pydantic import Field, StrictFloat, StrictInt

from acqd.dsp.fir import boxcar, low_pass
from acqd.errors import InputError
from acqd.instrument import Source, Table
from acqd.trace import Array
from acqd.validation import either
from acqd_drivers.chromatograph import Chromatograph
from acqd_drivers.linking import LinkedSettings, on_link, read_settings

log = logging.getLogger(__name__)

BUNCH_RATES = (1, 2, 4, 8, 16, 32, 64, 128)
DETECTOR_SLOTS = 3
LSB_UV = 1.0
SLOW_BOXCAR_POINTS = 16

# Varian gives the lengths of its filters but not their weights, so these are ours.
# With these the slow time constant divides white noise by 2.5, as it does on a 3800.
FIR_3800 = np.array([1.0, 6.0, 6.0, 1.0]) / 14
# This cutoff lets the 450's narrowest peak, 0.1 s, keep its height within 1 %.
FIR_450 = low_pass(points=31, cutoff_hz=12.5, rate_hz=100.0)


class VarianSettings(LinkedSettings):
    bunch_rate: StrictInt | None = None  # None is the model's preset
    time_constant: Literal["fast", "slow"] = "fast"
    firmware: float = Field(1.07, gt=0)
    noise_monitor_points: StrictInt = Field(64, ge=16, le=128)
    stabilisation_s: StrictFloat = Field(120.0, ge=0)
    run_length_s: StrictFloat = Field(300.0, gt=0)


@dataclass(frozen=True, eq=False)
class VarianGc:
    """A model of GC. Called with its table, it is a `DriverType`."""

    name: str
    conversion_hz: float
    fir: Array
    preset_bunch_rate: int
    slow_inactive_from_firmware: float = np.inf

    def __call__(self, table: Table) -> Source:
        settings = read_settings(VarianSettings, table)
        return on_link(settings.link, table, self._describe(settings, table))

    def _describe(self, settings: VarianSettings, table: Table) -> Chromatograph:
        return Chromatograph(
            name=self.name,
            conversion_hz=self.conversion_hz,
            filter_weights=self._filter_weights(settings, table),
            bunch_rate=self._bunch_rate(settings, table),
            noise_monitor_points=settings.noise_monitor_points,
            stabilisation_s=settings.stabilisation_s,
            run_length_s=settings.run_length_s,
            unit="uV",
            lsb=LSB_UV,
            max_channels=DETECTOR_SLOTS,
        )

    def _bunch_rate(self, settings: VarianSettings, table: Table) -> int:
        if settings.bunch_rate is None:
            return self.preset_bunch_rate
        if settings.bunch_rate not in BUNCH_RATES:
            raise InputError(
                f"{table.file}: {table.key}.bunch_rate is {settings.bunch_rate}; "
                f"a {self.name} takes {either(BUNCH_RATES)}"
            )
        return settings.bunch_rate

    def _filter_weights(self, settings: VarianSettings, table: Table) -> Array:
        if settings.time_constant == "fast":
            return self.fir
        if settings.firmware >= self.slow_inactive_from_firmware:
            log.warning(
                "%s: %s.time_constant is 'slow', which a %s ignores from firmware %s; "
                "raise bunch_rate instead",
                *(table.file, table.key, self.name, self.slow_inactive_from_firmware),
            )
            return self.fir
        return np.convolve(self.fir, boxcar(SLOW_BOXCAR_POINTS)).astype(np.float64)


VARIAN_3800 = VarianGc("Varian 3800", 40.0, FIR_3800, preset_bunch_rate=4)
VARIAN_450 = VarianGc(
    "Varian 450", 100.0, FIR_450, preset_bunch_rate=16, slow_inactive_from_firmware=1.07
)
