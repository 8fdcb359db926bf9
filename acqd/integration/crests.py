"""Follow the slope: trigger where it passes the threshold, and find each crest.

A crest is a stretch where the slope swings from a maximum (the steepest rise) down to a minimum
(the steepest fall). Both are judged against the slope around them, so drift hides no peak, and
a shoulder is a crest too. A swing that lacks the rise or the fall is a step in the baseline.
"""

from collections.abc import Callable
from enum import Enum
from typing import NamedTuple

from acqd.integration.clusters import Clusters
from acqd.integration.noise_monitor import recent_slope_noise
from acqd.integration.points import Waits
from acqd.integration.sensitivity import Sensitivity

TURN = 1.5  # thresholds by which the slope must turn back; noise alone rarely spans so much
# A strong signal is rougher than the baseline, so a turn is also at least this share of the slope.
TURN_SHARE = 0.08
# Where the signal has yet to fall, only a turn of this share of the swing starts another crest.
RENEWED_RISE = 0.25
# A flank is at least this share of the swing: measured from the drift, or from its own foot.
FLANK_OVER_DRIFT, FLANK_OVER_FOOT = 0.02, 0.1
CORE_EDGE = 0.15  # a crest's core leaves out this share of the swing at either end
FOOT_CORES = 3  # a Gaussian's foot lies three cores from its core
WIDEST_CORE = 1.5  # expected widths; a broader swing must stand above the drift on both sides
LONGEST_PLATEAU = 40  # expected widths; a rise that has not fallen by then was a step
NOISE_MEMORY = 256  # clusters


class Kind(Enum):
    PEAK = "peak"
    STEP_UP = "step up"
    STEP_DOWN = "step down"


class Crest(NamedTuple):
    kind: Kind
    rise: int  # cluster of the steepest rise
    core_start: int
    core_end: int
    fall: int  # cluster of the steepest fall

    @property
    def middle(self) -> int:
        return (self.core_start + self.core_end) // 2


class CrestFinder:
    def __init__(
        self,
        clusters: Clusters,
        sensitivity: Sensitivity,
        position: int,
        announce: Callable[[float], None],
        drift: float = 0.0,
    ) -> None:
        self.clusters, self.sensitivity, self._announce = clusters, sensitivity, announce
        self.position = position  # the next cluster to look at
        self.drift = drift  # slope of the last quiet baseline
        self.trigger: int | None = None  # where the present rise passed the threshold
        self.ended = False
        self._rise = position
        self._noise_at = position

    def next(self, until: int) -> Waits[Crest | None]:
        """The next crest whose slope turns down before cluster `until`."""
        if not (yield from self._follow_rise(until)):
            return None
        rise = self._rise
        fall = yield from self._follow_fall(rise)
        crest = self._judge(rise, fall)
        if crest and crest.kind is Kind.PEAK and self.trigger is None:
            self._announce(self.clusters.time[rise])
        self.trigger, self._rise = None, self.position - 1
        return crest

    def rest(self) -> None:
        """Between peaks: take note of the drift and the noise."""
        stop, scale = self.position, self.clusters.scale
        recent = self.clusters.slope[max(0, stop - 3 * scale.per_width) : stop]
        if recent and max(recent) - min(recent) < 2 * self.sensitivity.threshold:
            self.drift = sum(recent) / len(recent)
            self.trigger = None
        if self.sensitivity.parameters.follow_noise and stop >= self._noise_at + NOISE_MEMORY // 4:
            self._noise_at = stop
            levels = self.clusters.level[max(0, stop - NOISE_MEMORY) : stop]
            self.sensitivity.follow(recent_slope_noise(levels, scale), scale)

    def _follow_rise(self, until: int) -> Waits[bool]:
        clusters, slope, threshold = self.clusters, self.clusters.slope, self.sensitivity.threshold
        trigger_slope = max(self.drift, 0) + threshold
        while self.position < until:
            if self.position >= len(slope) and not (yield from clusters.wait(self.position)):
                self.ended = True
                return self.trigger is not None
            highest = slope[self._rise]
            turned = highest - max(TURN * threshold, TURN_SHARE * abs(highest))
            stop = min(until, len(slope))
            for i in range(self.position, stop):
                value = slope[i]
                if value > highest:
                    highest, self._rise = value, i
                    turned = value - max(TURN * threshold, TURN_SHARE * abs(value))
                    if value > trigger_slope and self.trigger is None:
                        self.trigger = i
                        self._announce(clusters.time[i])
                elif value < turned:
                    self.position = i
                    return True
            self.position = stop
        return False

    def _follow_fall(self, rise: int) -> Waits[int]:
        """Go on until the slope turns up again, or has long stopped falling."""
        clusters, slope, threshold = self.clusters, self.clusters.slope, self.sensitivity.threshold
        fall = i = min(self.position, len(slope) - 1)
        while True:
            lowest, swing = slope[fall], slope[rise] - slope[fall]
            if self._falls(lowest, swing):
                turn = TURN_SHARE * max(slope[rise], -lowest)
                patience = clusters.scale.per_width + min(fall - rise, 3 * clusters.scale.per_width)
            else:
                turn, patience = RENEWED_RISE * swing, LONGEST_PLATEAU * clusters.scale.per_width
            turned = lowest + max(TURN * threshold, turn)
            while lowest <= slope[i] <= turned and (i - fall < patience or self._is_clipped(i)):
                i += 1
                if i >= len(slope) and not (yield from clusters.wait(i)):
                    self.position, self.ended = i, True
                    return fall
            if slope[i] >= lowest:
                self.position = i + 1
                return fall
            while i + 1 < len(slope) and slope[i + 1] < slope[i]:
                i += 1
            fall = i

    def _is_clipped(self, cluster: int) -> bool:
        slope = self.clusters.slope
        return slope[cluster] == 0 and self.clusters.level[cluster] > self.clusters.level[self._rise]

    def _falls(self, slope: float, swing: float) -> bool:
        least = max(self.sensitivity.threshold / 2, FLANK_OVER_DRIFT * swing)
        return slope < max(self.drift, 0) - least

    def _judge(self, rise: int, fall: int) -> Crest | None:
        slope, threshold = self.clusters.slope, self.sensitivity.threshold
        swing = slope[rise] - slope[fall]
        start, end = self._core(rise, fall)
        foot = FOOT_CORES * (end - start) + self.clusters.scale.reach
        narrow = end - start <= WIDEST_CORE * self.clusters.scale.per_width
        rises = slope[rise] - max(self.drift, 0) > max(threshold, FLANK_OVER_DRIFT * swing)
        falls = self._falls(slope[fall], swing) or (self.ended and self.trigger is not None)
        if narrow:
            climb = slope[start] - min(slope[max(0, start - foot) : start + 1])
            rises = rises or climb > max(threshold, FLANK_OVER_FOOT * swing)
            falls = falls or self.position - end <= foot
        if rises and falls:
            return Crest(Kind.PEAK, rise, start, end, fall)
        if rises or falls:
            return Crest(Kind.STEP_UP if rises else Kind.STEP_DOWN, rise, start, end, fall)
        return None

    def _core(self, rise: int, fall: int) -> tuple[int, int]:
        slope = self.clusters.slope
        edge = CORE_EDGE * (slope[rise] - slope[fall])
        end, low = rise, slope[fall] + edge
        while slope[end] > low and end < fall:
            end += 1
        start, high = end, slope[rise] - edge
        while slope[start] < high and start > rise:
            start -= 1
        return start, end
