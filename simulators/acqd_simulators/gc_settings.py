"""The simulator's table for a GC: what each detector sees, and how runs differ."""

from typing import Annotated, Literal, Self

from pydantic import Field, StrictInt, field_validator, model_validator

from acqd.pacing import Speed
from acqd.validation import Settings


class PeakSettings(Settings):
    name: str | None = None
    retention_time_s: float = Field(ge=0)
    height_uv: float
    width_s: float = Field(gt=0)
    tailing: float = Field(0.0, ge=0, le=50)


class Bleed(Settings):
    """A smooth rise of the baseline, as the oven heats the column."""

    height_uv: float
    start_s: float = Field(0.0, ge=0)
    rise_s: float = Field(300.0, gt=0)


class Upset(Settings):
    """A jump of the baseline at a valve switch, which then dies away."""

    time_s: float = Field(ge=0)
    height_uv: float
    decay_s: float = Field(1.0, gt=0)


class Spikes(Settings):
    """Electrical pulses at random times in the run."""

    per_run: StrictInt = Field(ge=0, le=10_000)
    height_uv: float = 5000.0
    width_s: float = Field(0.025, gt=0)  # one conversion of a 3800


class Drift(Settings):
    """Fractions by which runs differ: a slow swing, which stays bounded, and random scatter."""

    response: float = Field(0.0, gt=-1, lt=1)
    retention: float = Field(0.0, gt=-1, lt=1)
    period_runs: float = Field(100.0, gt=0)
    response_scatter: float = Field(0.0, ge=0, lt=1)
    retention_scatter: float = Field(0.0, ge=0, lt=1)


class Sample(Settings):
    """What the runs of a type, or on a port, inject: in multiples of the peaks as they are set."""

    type: Literal["air", "std", "cal", "zero", "blank", "tank"] | None = None
    port: StrictInt | None = Field(None, ge=1)
    amount: float = Field(1.0, ge=0)
    amounts: dict[str, Annotated[float, Field(ge=0)]] = Field(default_factory=dict)  # by peak


# Light hydrocarbons in town air, in the order of an alumina column. The butanes are a doublet.
_AIR = (
    ("ethane", 30.0, 42_000.0, 2.0, 0.0),
    ("ethene", 52.0, 15_000.0, 2.2, 0.5),
    ("propane", 84.0, 28_000.0, 2.6, 1.5),
    ("propene", 122.0, 5_000.0, 3.0, 0.0),
    ("i-butane", 160.0, 11_000.0, 3.4, 0.0),
    ("n-butane", 166.0, 17_000.0, 3.4, 0.0),
    ("ethyne", 208.0, 8_000.0, 4.2, 2.0),
    ("i-pentane", 262.0, 6_500.0, 5.0, 0.5),
)


def _air_peaks() -> list[PeakSettings]:
    return [
        PeakSettings(name=name, retention_time_s=at, height_uv=height, width_s=width, tailing=tail)
        for name, at, height, width, tail in _AIR
    ]


class ChannelSettings(Settings):
    name: str = Field("front", min_length=1)
    peaks: list[PeakSettings] = Field(default_factory=_air_peaks)
    offset_uv: float = 1000.0
    noise_uv: float = Field(20.0, ge=0)  # RMS of one conversion
    clip_uv: StrictInt = Field(1_000_000, gt=0)
    bleed: Bleed | None = None
    upsets: list[Upset] = Field(default_factory=list)
    spikes: Spikes | None = None


def _air_channel() -> list[ChannelSettings]:
    return [ChannelSettings(bleed=Bleed(height_uv=600.0, start_s=100.0, rise_s=250.0))]


class GcSimulatorSettings(Settings):
    seed: StrictInt = Field(0, ge=0)
    speed: Speed = 1.0
    runs: StrictInt | None = Field(None, ge=1)
    drift: Drift = Field(default_factory=lambda: Drift())
    channels: list[ChannelSettings] = Field(default_factory=_air_channel)
    samples: list[Sample] = Field(default_factory=list)
    nonlinearity: float = Field(0.0, ge=0)

    @property
    def peak_names(self) -> list[str | None]:
        return [peak.name for channel in self.channels for peak in channel.peaks]

    def amounts(self, run_type: str | None, port: int | None) -> dict[str | None, float]:
        """What such a run injects: the first sample that fits it, or else the peaks as set."""
        for sample in self.samples:
            if sample.type in (None, run_type) and sample.port in (None, port):
                given = sample.amounts
                return {name: given.get(name or "", sample.amount) for name in self.peak_names}
        return {}

    @model_validator(mode="after")
    def _known_peaks(self) -> Self:
        for sample in self.samples:
            for name in sample.amounts:
                if name not in self.peak_names:
                    raise ValueError(
                        f"samples gives an amount of {name!r}, but no peak is so named"
                    )
        return self

    @field_validator("channels")
    @classmethod
    def _distinct(cls, channels: list[ChannelSettings]) -> list[ChannelSettings]:
        names = [channel.name for channel in channels]
        for name in names:
            if names.count(name) > 1:
                raise ValueError(f"more than one is named {name!r}; give each its own name")
        return channels
