"""Gather crests into groups: a lone peak, or fused peaks that share a baseline."""

from dataclasses import dataclass
from math import ceil, floor
from typing import NamedTuple

from acqd.integration.crests import Crest, CrestFinder, Kind
from acqd.integration.dips import Dip
from acqd.integration.outline import TOUCH, Outline, outline
from acqd.integration.points import Waits

LEAST_HEIGHT = 0.75  # of a crest, in thresholds times the noise of a cluster point
RISE_PATIENCE = 6  # expected widths that a group waits for a rise at its end to become a peak
# So many crests in a row, each below this share of the tallest, are texture of the baseline.
TEXTURE_CRESTS, TEXTURE_SHARE = 6, 0.02
MOST_CRESTS = 1000  # bounds the delay and the memory where the baseline never comes back


class Member(NamedTuple):
    crest: Crest
    alone: Outline  # as if its neighbours were baseline


class Foot(NamedTuple):
    """One end of a group, in clusters."""

    bound: int
    outer: int  # the baseline stays level from the bound out to here


@dataclass(slots=True)
class Group:
    members: list[Member]
    start: Foot
    end: Foot
    gradient: float
    cut_short: bool  # the trace ended before the signal was back on the baseline


class GroupFinder:
    def __init__(self, finder: CrestFinder, floor: int) -> None:
        self.crests = finder
        self.floor = floor  # no peak starts before this cluster
        self.waiting: Member | None = None  # found while making sure of the last group's end
        self._dip: Dip | None = None

    def next(self, until: int) -> Waits[Group | None]:
        """The next group, if one begins before cluster `until`."""
        first, self.waiting = self.waiting, None
        first = first or (yield from self._next_member(until, self.floor))
        if first is None:
            return None
        dip, self._dip = self._dip, None
        members, line = [first], first.alone
        tallest, minor = line.height, 0
        while True:
            end = yield from self._end(members, line)
            member = yield from self._follower(members[-1], end)
            if member is None:
                break
            minor = minor + 1 if member.alone.height < TEXTURE_SHARE * tallest else 0
            if not self._joins(member, line, minor) or len(members) >= MOST_CRESTS:
                self.waiting = member
                bound = min(end.bound, max(member.alone.start, members[-1].crest.fall))
                end = Foot(bound, max(bound, min(end.outer, floor(member.alone.reach_start))))
                break
            tallest = max(tallest, member.alone.height)
            members.append(member)
            line = yield from self._widened(line, first.crest, member)
        group = Group(members, self._start(members, line), end, line.gradient, False)
        self._avoid_dips(group, dip)
        group.cut_short = self.crests.ended and self._is_cut_short(group, line)
        self.floor = group.end.bound
        return group

    def _next_member(self, until: int, floor: int) -> Waits[Member | None]:
        finder = self.crests
        while not finder.ended and finder.position < until:
            crest = yield from finder.next(until)
            if crest is None or crest.core_start < floor:
                continue
            if crest.kind is not Kind.PEAK:
                self._dip = Dip.after(self._dip, crest, finder.clusters)
                continue
            inner = (crest.core_start, crest.core_end)
            sensitivity = finder.sensitivity
            alone = yield from outline(
                finder.clusters, sensitivity, (crest, crest), inner, floor, finder.drift
            )
            if self._stands_out(crest, alone):
                return Member(crest, alone)
        return None

    def _stands_out(self, crest: Crest, alone: Outline) -> bool:
        clusters, sensitivity = self.crests.clusters, self.crests.sensitivity
        if self._dip and self._dip.swallows(crest, alone, clusters):
            return False
        if self.crests.ended and self.crests.position - crest.fall <= clusters.scale.reach + 1:
            return True  # cut off by the end of the trace, so its height is unknown
        least = LEAST_HEIGHT * sensitivity.threshold / sensitivity.slope_noise if sensitivity.slope_noise else 0
        return alone.height > least * sensitivity.cluster_noise

    def _follower(self, last: Member, end: Foot) -> Waits[Member | None]:
        """A crest that begins before the baseline has held beyond the group's end."""
        finder = self.crests
        per_width = finder.clusters.scale.per_width
        until = max(end.outer + 2, end.bound + per_width)
        member = yield from self._next_member(until, last.crest.fall)
        if member is None and self._is_rising(end):
            member = yield from self._next_member(until + RISE_PATIENCE * per_width, last.crest.fall)
        return member

    def _is_rising(self, end: Foot) -> bool:
        finder = self.crests
        slope, now = finder.clusters.slope, finder.position - 1
        return now > end.bound and slope[now] - slope[end.bound] > finder.sensitivity.threshold

    def _joins(self, member: Member, line: Outline, minor: int) -> bool:
        level = self.crests.clusters.level
        if minor >= TEXTURE_CRESTS and level[member.alone.end] >= level[member.alone.start]:
            return False
        return min(member.alone.reach_start, member.alone.start) <= max(line.reach_end, line.end)

    def _widened(self, line: Outline, first: Crest, last: Member) -> Waits[Outline]:
        finder = self.crests
        inner = (line.start, max(line.end, last.crest.fall))
        wider = yield from outline(
            finder.clusters, finder.sensitivity, (first, last.crest), inner, self.floor, finder.drift
        )
        wider.reach_end = max(wider.reach_end, line.reach_end)
        return wider

    def _calm(self, crest: int, line: Outline) -> float:
        """How far the slope may stray from the line's and still be that of the baseline."""
        steepest = abs(self.crests.clusters.slope[crest] - line.gradient)
        return max(self.crests.sensitivity.threshold, 2 * TOUCH * steepest)

    def _start(self, members: list[Member], line: Outline) -> Foot:
        slope, crest = self.crests.clusters.slope, members[0].crest
        calm, bound = self._calm(crest.rise, line), min(line.start, floor(line.reach_start))
        last = max(self.floor, bound - _baseline_length(crest))
        outer = line.start
        while outer > last and abs(slope[outer - 1] - line.gradient) <= calm:
            outer -= 1
        return Foot(max(bound, outer), outer)

    def _end(self, members: list[Member], line: Outline) -> Waits[Foot]:
        clusters, crest = self.crests.clusters, members[-1].crest
        calm, bound = self._calm(crest.fall, line), max(line.end, ceil(line.reach_end))
        last = bound + _baseline_length(crest)
        outer, slope = line.end, clusters.slope
        while outer < last and (outer + 1 < len(slope) or (yield from clusters.wait(outer + 1))):
            if abs(slope[outer + 1] - line.gradient) > calm:
                break
            outer += 1
        return Foot(min(bound, outer), outer)

    def _avoid_dips(self, group: Group, before: Dip | None) -> None:
        clusters, first, last = self.crests.clusters, group.members[0], group.members[-1]
        if before and (bound := before.recovery(clusters, first.crest, group.start.bound, group.end.bound)):
            group.start = Foot(bound, bound)
        if self._dip and (bound := self._dip.onset(clusters, last.crest, group.start.bound, group.end.bound)):
            group.end = Foot(bound, bound)

    def _is_cut_short(self, group: Group, line: Outline) -> bool:
        slope = self.crests.clusters.slope
        at_end = group.end.bound >= len(slope) - 1
        crest = group.members[-1].crest
        steepest = max(abs(slope[crest.rise]), abs(slope[crest.fall]))
        return at_end and (line.end >= len(slope) - 1 or abs(slope[-1]) > 0.05 * steepest)


def _baseline_length(crest: Crest) -> int:
    """Clusters averaged for the level of the baseline: about the peak's width."""
    return 2 * (crest.core_end - crest.core_start)
