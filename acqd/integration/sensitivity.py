"""The expected width, and the slope threshold that goes with it."""

from collections.abc import Callable
from math import sqrt
from typing import Any

from acqd.integration.clusters import CLUSTERS_PER_WIDTH, Scale
from acqd.integration.noise_monitor import point_noise, slope_noise
from acqd.integration.parameters import Parameters
from acqd.integration.results import Peak

# The width of a weaker peak is too uncertain to steer by, and a run of them would drag the
# expected width down to that of the noise.
STEERING_SIGNAL_TO_NOISE = 30
PRESET_WIDTH_S = 4.0  # Star's
PRESET_WIDTH_POINTS = (4, 100)  # a data rate far from Star's speaks for other widths
# Roughness from a few clusters is a coarse guess. Times this, less the known noise, it raises the
# threshold only where it is over 1.5 times that noise, and then with a margin.
ROUGHNESS_MARGIN = 1.3
LEAST_HEIGHT = 0.75  # of a crest, in thresholds times the noise of a cluster point
FEWEST_POINTS = 2  # across the expected width


def preset_width(interval_s: float) -> float:
    fewest, most = PRESET_WIDTH_POINTS
    return min(max(PRESET_WIDTH_S, fewest * interval_s), most * interval_s)


def updated_width(expected_s: float, measured_s: float) -> float:
    """Star's rule: double or halve, to keep 10 to 20 cluster points across a peak."""
    across = round(CLUSTERS_PER_WIDTH * measured_s / expected_s)
    if across > 2 * CLUSTERS_PER_WIDTH:
        return expected_s * 2
    return expected_s / 2 if across < CLUSTERS_PER_WIDTH else expected_s


class Sensitivity:
    def __init__(self, parameters: Parameters, interval_s: float) -> None:
        self.interval_s = interval_s
        self._factor = 1.0  # by which the peaks so far have changed the method's width
        self._followed = 0.0  # noise seen in the run, where the method follows it
        self.witness: Callable[[Any], None] | None = None  # is shown each crest finder at work
        self.use(parameters)

    def use(self, parameters: Parameters) -> None:
        assert parameters.width_s is not None and parameters.noise is not None
        self.parameters = parameters
        factor = self._factor if parameters.update_width else 1.0
        self.width_s = parameters.width_s * factor
        self.scale = Scale.for_width(self.width_s, self.interval_s)
        # Each doubling lowers the noise by Star's square root of two, which is less than white
        # noise would fall. Halving raises it as much as white noise rises. Both err towards
        # fewer false peaks.
        narrower = Scale.for_width(parameters.width_s * min(factor, 1), self.interval_s)
        self.slope_noise = slope_noise(parameters.noise, narrower) / sqrt(max(factor, 1))
        if parameters.follow_noise:
            self.slope_noise = max(self.slope_noise, slope_noise(self._followed, self.scale))
        followed = self._followed if parameters.follow_noise else 0.0
        self.point_noise = point_noise(max(parameters.noise, followed), self.interval_s)
        self.cluster_noise = self.point_noise / sqrt(self.scale.size)
        self.set_thresholds(parameters)

    def set_thresholds(self, parameters: Parameters) -> None:
        """These can change within a group, unlike the width and the noise."""
        self.limits, absolute = parameters, parameters.absolute_threshold
        self.threshold = absolute or parameters.threshold * self.slope_noise
        self.falling = parameters.falling_threshold * (1 if absolute else self.slope_noise)
        multiple = absolute / self.slope_noise if absolute and self.slope_noise else None
        by_noise = LEAST_HEIGHT * (multiple or parameters.threshold) * self.cluster_noise
        self.least_height = max(by_noise, parameters.height_threshold)

    def follow(self, cluster_noise: float, scale: Scale) -> None:
        """Take note of the noise that the last few hundred clusters had."""
        self._followed = cluster_noise * sqrt(scale.size) / point_noise(1, self.interval_s)
        self.use(self.parameters)

    def threshold_amid(self, cluster_noise: float, scale: Scale) -> float:
        """The threshold where a few clusters are this rough. So rough a guess needs a margin."""
        if self.limits.absolute_threshold:
            return self.threshold
        local = cluster_noise * sqrt(scale.size) * scale.slope_gain
        return max(
            self.threshold,
            self.limits.threshold * (ROUGHNESS_MARGIN * local - self.slope_noise),
        )

    def learn(self, peak: Peak) -> None:
        if self.parameters.update_width and peak.signal_to_noise >= STEERING_SIGNAL_TO_NOISE:
            width_s = updated_width(self.width_s, peak.width_s)
            if width_s != self.width_s and width_s >= FEWEST_POINTS * self.interval_s:
                self._factor *= width_s / self.width_s
                self.use(self.parameters)
