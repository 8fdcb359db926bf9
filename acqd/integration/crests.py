"""Follow the slope: trigger where it passes the threshold, and find each crest.

A crest is a stretch where the slope swings from a maximum (the steepest rise) down to a minimum
(the steepest fall). Both are judged against the slope around them, so drift hides no peak, and
a shoulder is a crest too. A swing that lacks the rise or the fall is a step in the baseline.
"""

from collections.abc import Callable
from math import inf
from typing import NamedTuple

from acqd.integration.clusters import Clusters
from acqd.integration.local_noise import LocalNoise
from acqd.integration.points import Waits
from acqd.integration.sensitivity import Sensitivity

SWING = 2  # thresholds from the steepest rise to the steepest fall
TURN = 1.5  # thresholds by which the slope must turn back; noise alone rarely spans so much
# A strong signal is rougher than the baseline, so a turn is also at least this share of the slope.
TURN_SHARE = 0.08
# Where the signal has yet to fall, only a turn of this share of the swing starts another crest.
RENEWED_RISE = 0.25
# A flank is at least this share of the swing: measured from the drift, or from its own foot.
FLANK_OVER_DRIFT, FLANK_OVER_FOOT = 0.02, 0.1
STEEP = 30  # thresholds; a broad rise this steep at the end of a run is a peak, not column bleed
CORE_EDGE = 0.15  # a crest's core leaves out this share of the swing at either end
FOOT_CORES = 3  # a Gaussian's foot lies three cores from its core
WIDEST_CORE = 1.5  # expected widths; a broader swing must stand above the drift on both sides
# A rise that has stayed level for so many expected widths was a step, unless it is so many times
# the noise that it may have saturated the detector.
LONGEST_PLATEAU, SATURATING, LONGEST_SATURATION = 6, 1000, 100


class Crest(NamedTuple):
    rise: int  # cluster of the steepest rise
    core_start: int
    core_end: int
    fall: int  # cluster of the steepest fall

    @property
    def middle(self) -> int:
        return (self.core_start + self.core_end) // 2

    @property
    def width(self) -> int:
        """Clusters across the peak at half height, roughly."""
        return 2 * (self.core_end - self.core_start)


class CrestFinder:
    def __init__(
        self,
        clusters: Clusters,
        sensitivity: Sensitivity,
        position: int,
        announce: Callable[[float], None],
        drift: float,
        quiet_level: float,
    ) -> None:
        self.clusters, self.sensitivity, self._announce = clusters, sensitivity, announce
        self.position = position  # the next cluster to look at
        self.drift = drift  # slope of the last quiet baseline
        self.quiet_level = quiet_level  # and its level
        self.trigger: int | None = None  # where the present rise passed the threshold
        self.ended = False
        self._rise = position
        self._noise = LocalNoise(clusters, sensitivity, position)

    def next(self, until: int) -> Waits[Crest | None]:
        """The next crest whose slope turns down before cluster `until`."""
        self._noise.follow(self.position)
        if self.sensitivity.witness:
            self.sensitivity.witness(self)
        if not (yield from self._follow_rise(until)):
            return None
        rise = self._rise
        fall = yield from self._follow_fall(rise)
        crest = self._judge(rise, fall)
        if crest and self.trigger is None:
            self._announce(self.clusters.time[rise])
        self.trigger, self._rise = None, self.position - 1
        return crest

    def limits(self) -> tuple[float, float]:
        """The slope above which it triggers, and that below which a weak crest has fallen."""
        drift = max(self.drift, 0)
        return drift + self.sensitivity.threshold, drift - self._least_fall()

    def is_rising(self) -> bool:
        now = self.clusters.slope[self.position - 1]
        return now > max(self.drift, 0) + self.sensitivity.threshold

    def rest(self) -> None:
        """Between peaks: take note of the drift and the noise."""
        stop, scale = self.position, self.clusters.scale
        recent = self.clusters.slope[max(0, stop - 3 * scale.per_width) : stop]
        if recent and max(recent) - min(recent) < 2 * self.sensitivity.threshold:
            self.drift = sum(recent) / len(recent)
            self.quiet_level = self.clusters.level[stop - len(recent) // 2 - 1]
            self.trigger = None

    def _follow_rise(self, until: int) -> Waits[bool]:
        clusters, slope, threshold = self.clusters, self.clusters.slope, self.sensitivity.threshold
        trigger_slope = max(self.drift, 0) + threshold
        highest = turned = inf
        while self.position < until:
            if self.position >= len(slope) and not (yield from clusters.wait(self.position)):
                self.ended = True
                return self.trigger is not None
            if turned == inf:  # only once, or the cut between two blocks would reset it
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
                    turned = highest - TURN * self._noise.threshold(i)
                    if value < turned:
                        self.position = i
                        return True
            self.position = stop
        return False

    def _follow_fall(self, rise: int) -> Waits[int]:
        """Go on until the slope turns up again, or has long stopped falling."""
        clusters, slope, threshold = self.clusters, self.clusters.slope, self.sensitivity.threshold
        fall = i = min(self.position, len(slope) - 1)
        while True:
            lowest = slope[fall]
            turn, patience = self._fall_limits(rise, fall)
            turned = lowest + max(TURN * threshold, turn)
            while lowest <= slope[i] <= turned and i - fall < patience:
                i += 1
                if i >= len(slope) and not (yield from clusters.wait(i)):
                    self.position, self.ended = i, True
                    return fall
            if slope[i] < lowest:
                while i + 1 < len(slope) and slope[i + 1] < slope[i]:
                    i += 1
                fall = i
                continue
            threshold = self._noise.threshold(i)
            if i - fall >= patience or slope[i] > lowest + TURN * threshold:
                self.position = i + 1
                return fall

    def _fall_limits(self, rise: int, fall: int) -> tuple[float, int]:
        """The turn of the slope, or the clusters without a new low, that complete a crest."""
        slope, width = self.clusters.slope, self.clusters.scale.per_width
        lowest, swing = slope[fall], slope[rise] - slope[fall]
        if self._falls(lowest, swing):
            return TURN_SHARE * max(slope[rise], -lowest), width + min(fall - rise, 3 * width)
        level = lowest < max(self.drift, 0) + self.sensitivity.threshold
        is_step = level and not self._is_saturated(rise, fall)
        return RENEWED_RISE * swing, width * (LONGEST_PLATEAU if is_step else LONGEST_SATURATION)

    def _is_saturated(self, rise: int, top: int) -> bool:
        climb = 2 * (self.clusters.level[top] - self.clusters.level[rise])
        if self.quiet_level < inf and self.clusters.level[top] - self.quiet_level < climb / 2:
            return False  # it only came back up from a dip
        exactly_level = self.clusters.slope[top] == 0
        return exactly_level or climb > SATURATING * self.sensitivity.cluster_noise

    def _is_plateau(self, crest: Crest) -> bool:
        core = crest.core_end - crest.core_start
        edges = crest.fall - crest.rise - core
        long = core > LONGEST_PLATEAU * max(self.clusters.scale.per_width, edges)
        return long and not self._is_saturated(crest.rise, crest.middle)

    def _falls(self, slope: float, swing: float) -> bool:
        return slope < max(self.drift, 0) - max(self._least_fall(), FLANK_OVER_DRIFT * swing)

    def _least_fall(self) -> float:
        return self.sensitivity.falling or self.sensitivity.threshold / 2

    def _judge(self, rise: int, fall: int) -> Crest | None:
        slope, threshold = self.clusters.slope, self.sensitivity.threshold
        swing = slope[rise] - slope[fall]
        start, end = self._core(rise, fall)
        foot = FOOT_CORES * (end - start) + self.clusters.scale.reach
        narrow = end - start <= WIDEST_CORE * self.clusters.scale.per_width
        rises = slope[rise] - max(self.drift, 0) > max(threshold, FLANK_OVER_DRIFT * swing)
        if self.ended and rises and self._is_cut_off(rise):
            return Crest(rise, start, max(end, fall), fall)
        falls = self._falls(slope[fall], swing)
        if narrow:
            climb = slope[start] - min(slope[max(0, start - foot) : start + 1])
            rises = rises or climb > max(threshold, FLANK_OVER_FOOT * swing)
            falls = falls or (self.position - end <= foot and not self.sensitivity.falling)
        is_peak = rises and falls and swing >= threshold + (self.sensitivity.falling or threshold)
        crest = Crest(rise, start, end, fall)
        return crest if is_peak and not self._is_plateau(crest) else None

    def _is_cut_off(self, rise: int) -> bool:
        """Whether the trace ended on a peak's way up, or on its top."""
        slope, width = self.clusters.slope, self.clusters.scale.per_width
        if self._falls(min(slope[rise:]), slope[rise]):
            return False
        onset = rise
        steep = slope[rise] > STEEP * self.sensitivity.threshold
        while steep and onset > 0 and slope[onset] > slope[rise] / 2:
            onset -= 1
        width = max(width, rise - onset)
        steepened = slope[rise] - slope[max(0, rise - width)] > SWING * self.sensitivity.threshold
        return steepened and (len(slope) - rise <= 2 * width or slope[-1] == 0)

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
