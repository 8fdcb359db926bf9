"""The simulator's table for an ion trap: the sample, the background and the faults."""

from typing import Annotated, Self

from pydantic import Field, StrictInt, model_validator

from acqd.pacing import Speed
from acqd.validation import Settings, either
from acqd_simulators.gc_settings import Drift
from acqd_simulators.trap.library import SAMPLE, SPECTRA

# Far above any real signal, and low enough that a count of ions still fits an integer.
MOST_COUNTS = 1e12

Mz = Annotated[int, Field(ge=1)]
Abundance = Annotated[float, Field(gt=0)]


class CompoundSettings(Settings):
    name: str
    retention_time_s: float = Field(ge=0)
    width_s: float = Field(3.0, ge=0.01)
    tailing: float = Field(0.0, ge=0, le=50)
    amount: float = Field(500_000.0, ge=0, le=MOST_COUNTS)  # the area of its strongest ion
    spectrum: dict[Mz, Abundance] | None = Field(None, min_length=1)

    @model_validator(mode="after")
    def _has_spectrum(self) -> Self:
        if self.spectrum is None and self.name not in SPECTRA:
            raise ValueError(
                f"give {self.name!r} a spectrum, such as {{ 78 = 100, 77 = 25 }}, "
                f"or name it {either(SPECTRA)}"
            )
        return self


class Background(Settings):
    """Counts of the strongest ion of each."""

    air: float = Field(20_000.0, ge=0, le=MOST_COUNTS)
    bleed: float = Field(1000.0, ge=0, le=MOST_COUNTS)  # at the end of the run
    chemical: float = Field(10.0, ge=0, le=MOST_COUNTS)  # at every mass, falling towards the high


class Spikes(Settings):
    """Glitches of the ionisation, each of which multiplies one scan."""

    per_run: StrictInt = Field(0, ge=0, le=10_000)
    factor: float = Field(10.0, gt=0)


class LostScans(Settings):
    """Moments at which the computer fails to fetch some scans in a row."""

    per_run: StrictInt = Field(0, ge=0, le=10_000)
    scans: StrictInt = Field(3, ge=1)


def _town_air() -> list[CompoundSettings]:
    return [
        CompoundSettings(name=name, retention_time_s=at_s, width_s=width_s, amount=amount)
        for name, at_s, width_s, amount in SAMPLE
    ]


class TrapSimulatorSettings(Settings):
    seed: StrictInt = Field(0, ge=0)
    speed: Speed = 1.0
    runs: StrictInt | None = Field(None, ge=1)
    drift: Drift = Field(default_factory=lambda: Drift())
    compounds: list[CompoundSettings] = Field(default_factory=_town_air)
    background: Background = Field(default_factory=lambda: Background())
    counting_noise: bool = True
    spikes: Spikes = Field(default_factory=lambda: Spikes())
    lost_scans: LostScans = Field(default_factory=lambda: LostScans())
