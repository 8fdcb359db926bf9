"""Where a crest, or a run of fused crests, leaves the baseline and comes back to it.

A line is lowered from the steepest points until it touches the trace on both sides. Noise stops
that while some of the peak is left, and more of a small peak than of a large one. So the bounds
go on to where the peak's own shape says that it ends, which keeps area in step with amount.
"""

from dataclasses import dataclass
from typing import NamedTuple

from acqd.integration.clusters import Clusters
from acqd.integration.crests import Crest
from acqd.integration.points import Waits
from acqd.integration.sensitivity import Sensitivity

LOOK_BACK = 60  # clusters before the trigger in which Star seeks the start
# Shares of a flank's steepest slope at which it has reached the baseline. Tails are longer.
TOUCH_START, TOUCH_END = 0.002, 0.0002
# A flank has run out onto a curved baseline if it is nearly level or nearly down, and its slope
# eased by less than this share over the latter half of its length.
NEARLY_LEVEL, NEARLY_DOWN, EASING = 0.05, 0.05, 0.3
CLEAR = 10  # times the noise, for a slope or a level that noise has no part in
# A foot that is higher than the other by this share of the peak may have caught on a bump. It
# goes on if the trace is lower within so many cores.
CAUGHT, PEEK_CORES = 0.002, 4
BUMP = 0.3  # of the peak; what rises higher is a neighbour, not a bump
# A Gaussian is at a tenth of its height 1.82 half-widths from the apex, an exponential at 3.32.
# The Gaussian is at a thousandth 1.6 times that difference further on. What a flank has over the
# Gaussian's ratio is a tail, which needs four times as much again.
GAUSSIAN_RATIO, EXPONENTIAL_RATIO, GAUSSIAN_REACH, TAIL_REACH = 1.82, 3.32, 1.6, 4.0
TAIL_VISIBLE = 100  # height over noise from which the tenth of the height is well measured


@dataclass(slots=True)
class Outline:
    start: int  # clusters where the line touches
    end: int
    gradient: float
    height: float = 0.0  # of the last crest above the line
    reach_start: float = 0.0  # clusters, by the shape
    reach_end: float = 0.0


class Outliner(NamedTuple):
    clusters: Clusters
    sensitivity: Sensitivity
    drift: float

    def around(self, first: Crest, last: Crest, start: int, end: int, floor: int) -> Waits[Outline]:
        """Widen `start` and `end` around some crests, but not to before `floor`."""
        floor = max(floor, self._trigger(first.rise) - LOOK_BACK)
        line = Outline(max(start, floor), end, 0.0)
        while True:
            yield from self._lower(line, first.rise, last.fall, floor)
            start = yield from self._past_bump(first, line.start, line.end, floor)
            end = yield from self._past_bump(last, line.end, line.start, floor)
            if start == line.start and end == line.end:
                break
            line.start, line.end = start, end
        line.height, line.reach_start = self._reach(line, first, -1)
        line.height, line.reach_end = self._reach(line, last, 1)
        return line

    def _trigger(self, rise: int) -> int:
        slope, least = self.clusters.slope, max(self.drift, 0) + self.sensitivity.threshold
        while rise > 0 and slope[rise - 1] > least:
            rise -= 1
        return rise

    def _lower(self, line: Outline, rise: int, fall: int, floor: int) -> Waits[None]:
        """Step each foot outward for as long as the trace there is steeper than the line."""
        time, level, slope = self.clusters.time, self.clusters.level, self.clusters.slope
        start, end, least = line.start, line.end, self.sensitivity.threshold / 2
        front = max(least, TOUCH_START * (slope[rise] - min(self.drift, slope[rise] / 2)))
        back = max(least, TOUCH_END * (max(self.drift, slope[fall] / 2) - slope[fall]))
        front_open = back_open = True
        last = -1 if (yield from self.clusters.wait(end + 1)) else end
        while True:
            gradient = (level[end] - level[start]) / (time[end] - time[start] or 1)
            if end == last:  # the trace ends here, perhaps on the peak
                gradient = min(gradient, max(self.drift, 0))
            moves_front = front_open and start > floor and slope[start] > gradient + front
            moves_back = back_open and slope[end] < gradient - back
            if moves_front:
                start -= 1
                if self._has_run_out(rise, start, end, front):
                    start, front_open = min(line.start, (start + rise) // 2), False
            if moves_back:
                back_open = end + 1 < len(slope) or (yield from self.clusters.wait(end + 1))
                end, last = (end + 1, last) if back_open else (end, end)
                if self._has_run_out(fall, end, start, back):
                    end, back_open = max(line.end, (end + fall + 1) // 2), False
            elif not moves_front:
                line.start, line.end, line.gradient = start, end, gradient
                return

    def _has_run_out(self, steepest: int, foot: int, other: int, tolerance: float) -> bool:
        slope, length = self.clusters.slope, foot - steepest
        side = 1 if length > 0 else -1
        eased = side * (slope[foot] - slope[steepest + length // 2])
        left = max(0, side * (self.drift - slope[foot]))
        if eased > EASING * left + tolerance or -4 < length < 4:
            return False
        flank = side * (slope[foot] - slope[steepest])
        if flank < max(left, CLEAR * tolerance):
            return False
        if left < NEARLY_LEVEL * flank:
            return True
        return self._above(foot, other) < NEARLY_DOWN * self._above(steepest, other)

    def _above(self, cluster: int, other: int) -> float:
        time, level = self.clusters.time, self.clusters.level
        return level[cluster] - level[other] - self.drift * (time[cluster] - time[other])

    def _past_bump(self, crest: Crest, foot: int, other: int, floor: int) -> Waits[int]:
        level = self.clusters.level
        least = max(
            CLEAR / 2 * self.sensitivity.cluster_noise, CAUGHT * self._above(crest.middle, other)
        )
        if min(level[foot] - level[other], self._above(foot, other)) <= least:
            return foot
        peek = PEEK_CORES * (crest.core_end - crest.core_start)
        if foot > other:
            yield from self.clusters.wait(foot + peek)
            beyond = range(foot, min(foot + peek + 1, len(self.clusters.slope)))
        else:
            beyond = range(foot, max(foot - peek, floor) - 1, -1)
        for i in beyond:
            if level[i] - level[foot] > BUMP * (level[crest.middle] - level[foot]):
                break
            if max(level[i] - level[foot], self._above(i, foot)) < -least:
                return i if level[i] > level[other] else foot
        return foot

    def _reach(self, line: Outline, crest: Crest, side: int) -> tuple[float, float]:
        """A crest's height above the line, and where its flank on one side dies away."""
        time, level = self.clusters.time, self.clusters.level
        gradient, base = line.gradient, level[line.start] - line.gradient * time[line.start]
        core = range(crest.core_start, crest.core_end + 1)
        height, apex = max([(level[i] - gradient * time[i] - base, i) for i in core])
        foot = line.end if side > 0 else line.start
        if height <= 0:
            return 0.0, foot
        distances, i, above = [], apex, height
        for part in (height / 2, height / 10):
            while (foot - i) * side > 0:
                below = level[i + side] - gradient * time[i + side] - base
                if below < part:
                    break
                i, above = i + side, below
            else:
                return height, foot
            distances.append(abs(i - apex) + (above - part) / (above - below))
        half, tenth = distances
        trust = height / max(height, TAIL_VISIBLE * self.sensitivity.cluster_noise)
        tenth = min(max(tenth, (1 - trust) * GAUSSIAN_RATIO * half), EXPONENTIAL_RATIO * half)
        tail = max(0.0, tenth - GAUSSIAN_RATIO * half) * trust
        return height, apex + side * (tenth + GAUSSIAN_REACH * (tenth - half) + TAIL_REACH * tail)
