"""Follow noise that changes in the course of a run, as it does with column bleed or on a peak."""

from acqd.integration.clusters import Clusters
from acqd.integration.noise_monitor import roughness
from acqd.integration.sensitivity import Sensitivity

LONG_MEMORY, SHORT_MEMORY = 128, 24  # clusters
SMOOTH_PEAK = 6  # clusters across a peak; with fewer, its own shape would pass for roughness
NOISE_LIKE = 20  # times their roughness that half of some clusters may span and still be baseline
FOLLOW_SHARE = 0.85  # of the noise just measured, so that chance alone seldom raises it


class LocalNoise:
    def __init__(self, clusters: Clusters, sensitivity: Sensitivity, position: int) -> None:
        self._clusters, self._sensitivity, self._measured_at = clusters, sensitivity, position

    def follow(self, position: int) -> None:
        """Measure the baseline's noise again, if enough of it has passed."""
        if (
            self._sensitivity.parameters.follow_noise
            and position >= self._measured_at + LONG_MEMORY
        ):
            self._measured_at = position
            rough = roughness(self._clusters.bends(position - LONG_MEMORY, position))
            ordered = sorted(self._clusters.level[position - LONG_MEMORY : position])
            if ordered[-LONG_MEMORY // 4] - ordered[LONG_MEMORY // 4] <= NOISE_LIKE * rough:
                self._sensitivity.follow(FOLLOW_SHARE * rough, self._clusters.scale)

    def threshold(self, cluster: int) -> float:
        """The threshold that the roughness right before a cluster calls for."""
        scale, sensitivity = self._clusters.scale, self._sensitivity
        if not sensitivity.parameters.follow_noise or scale.per_width < SMOOTH_PEAK:
            return sensitivity.threshold
        bends = self._clusters.bends(max(0, cluster - SHORT_MEMORY), cluster + 1)
        return sensitivity.threshold_amid(roughness(bends), scale)
