"""Dips below the baseline, as from a valve. A peak's baseline must not be drawn down into one."""

from typing import NamedTuple, Self

from acqd.integration.clusters import Clusters
from acqd.integration.crests import Crest, Kind
from acqd.integration.outline import Outline

OVERSHOOT = 0.2  # of a dip's depth; a recovery that rises less above the baseline is no peak
NEARBY = 4  # cores of a step within which a peak's foot belongs to it


class Dip(NamedTuple):
    """The edge of a possible dip: a step down, or a step up with no step down before it."""

    step: Crest
    level: float  # of the baseline at the upper end of the step

    @classmethod
    def after(cls, open_dip: Self | None, step: Crest, clusters: Clusters) -> Self | None:
        if step.kind is Kind.STEP_DOWN:
            return cls(step, clusters.level[max(0, step.core_start - 1)])
        if open_dip and open_dip.step.kind is Kind.STEP_DOWN and open_dip._touches(step.rise):
            return None
        return cls(step, clusters.level[step.core_end])

    def swallows(self, crest: Crest, alone: Outline, clusters: Clusters) -> bool:
        """Whether a crest is only the way back up."""
        if self.step.kind is not Kind.STEP_DOWN or not self._touches(alone.start):
            return False
        depth = self.level - clusters.level[alone.start]
        top = max(clusters.level[crest.core_start : crest.core_end + 1])
        recovers = clusters.level[alone.end] > self.level - depth / 2
        return recovers and top - self.level < OVERSHOOT * depth

    def recovery(self, clusters: Clusters, crest: Crest, start: int, end: int) -> int | None:
        """Where a peak that rises out of the dip passes the level of the baseline."""
        if self.step.kind is not Kind.STEP_DOWN or not self._touches(start):
            return None
        return self._crossing(clusters, range(start, crest.core_start), clusters.level[end])

    def onset(self, clusters: Clusters, crest: Crest, start: int, end: int) -> int | None:
        """Where a peak that falls into the dip passes the level of the baseline."""
        if self.step.kind is not Kind.STEP_UP or not self._touches(end):
            return None
        return self._crossing(clusters, range(end, crest.core_end, -1), clusters.level[start])

    def _touches(self, cluster: int) -> bool:
        step = self.step
        steepest = step.fall if step.kind is Kind.STEP_DOWN else step.rise
        return abs(cluster - steepest) <= NEARBY * (step.core_end - step.core_start)

    def _crossing(self, clusters: Clusters, flank: range, far_level: float) -> int | None:
        level = clusters.level
        if not flank or abs(far_level - self.level) >= far_level - level[flank[0]]:
            return None  # the baseline stepped, and stayed there
        baseline = min(self.level, far_level)
        above = next((i for i in flank if level[i] >= baseline), None)
        if above is None or above == flank[0]:
            return None
        below = above - flank.step
        return above if level[above] - baseline < baseline - level[below] else below
