"""What a GC driver tells its link about the instrument."""

from dataclasses import dataclass

from acqd.trace import Array

# Fewer points than this above half height do not define a peak's shape.
POINTS_PER_PEAK_WIDTH = 10


@dataclass(frozen=True, eq=False)
class Chromatograph:
    name: str  # such as "Varian 3800"
    conversion_hz: float
    filter_weights: Array  # symmetric, applied to the conversions
    bunch_rate: int
    noise_monitor_points: int
    stabilisation_s: float
    run_length_s: float
    unit: str
    lsb: float
    max_channels: int

    @property
    def rate_hz(self) -> float:
        """The rate of bunched points."""
        return self.conversion_hz / self.bunch_rate

    @property
    def narrowest_peak_s(self) -> float:
        """The least width at half height that this rate defines well."""
        return POINTS_PER_PEAK_WIDTH / self.rate_hz

    @property
    def monitoring_s(self) -> float:
        return self.noise_monitor_points / self.rate_hz

    @property
    def run_points(self) -> int:
        return max(round(self.run_length_s * self.rate_hz), 1)
