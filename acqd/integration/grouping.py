"""Gather crests into groups: a lone peak, or fused peaks that share a baseline."""

from dataclasses import dataclass
from math import floor
from typing import NamedTuple

from acqd.integration import feet, holding
from acqd.integration.crests import Crest, CrestFinder
from acqd.integration.feet import Foot
from acqd.integration.outline import Outline, Outliner
from acqd.integration.parameters import Parameters
from acqd.integration.points import Waits
from acqd.integration.schedule import Schedule

# A peak spans about so many expected widths. What is broader must be higher too, by up to this
# factor, or the baseline's wander would pass for peaks.
USUAL_EXTENT, MOST_HUMP_FACTOR = 4, 10
RISE_PATIENCE = 6  # widths that a group waits for a rise at its end to become a peak
# While the signal is above the baseline by this much noise and this share of the last peak, a
# crest that begins within so many widths is fused to the group.
RAISED_NOISE, RAISED_SHARE, FUSED_WIDTHS = 4, 0.002, 2
SUNK_SHARE = 0.2  # the same for a signal below the baseline, which may be in a dip
# So many crests in a row, each below this share of the tallest, are texture of the baseline,
# provided that the signal is down to the last share.
TEXTURE_CRESTS, TEXTURE_SHARE, TEXTURE_LEVEL = 6, 0.02, 0.1
MOST_CRESTS = 1000  # bounds the delay and the memory where the baseline never comes back


class Member(NamedTuple):
    crest: Crest
    alone: Outline  # as if its neighbours were baseline


@dataclass(slots=True)
class Group:
    members: list[Member]
    start: Foot
    end: Foot
    gradient: float  # of the baseline, as far as the drift before the group bears it out
    cut_short: bool  # the trace ended before the signal was back on the baseline
    room: int  # the cluster up to which no other peak begins


class GroupFinder:
    def __init__(self, crests: CrestFinder, schedule: Schedule, floor: int) -> None:
        self.crests, self._schedule = crests, schedule
        self.floor = floor  # no peak starts before this cluster
        self.waiting: Member | None = None  # found while making sure of the last group's end

    def next(self, until: int) -> Waits[Group | None]:
        """The next group, if one begins before cluster `until`."""
        first, self.waiting = self.waiting, None
        first = first or (yield from self._next_member(until, self.floor))
        if first is None:
            return None
        clusters, sensitivity = self.crests.clusters, self.crests.sensitivity
        members, line = [first], first.alone
        tallest, minor = line.height, 0
        while True:
            last = members[-1].crest
            end = yield from feet.end(clusters, sensitivity, last, line)
            end, held = yield from self._held(last, line, end)
            member = yield from self._follower(last, line, end, held)
            if member is None:
                end = yield from feet.above_dip_after(clusters, sensitivity, members[-1], line, end)
                break
            minor = minor + 1 if member.alone.height < TEXTURE_SHARE * tallest else 0
            texture = minor >= TEXTURE_CRESTS and self._is_on_baseline(member, last, line, tallest)
            fused = member.crest.core_start <= held or (
                not texture and self._is_fused(member, last, line)
            )
            if len(members) >= MOST_CRESTS or not fused:
                self.waiting = member
                bound = min(end.bound, max(member.alone.start, last.fall))
                end = Foot(bound, max(bound, min(end.outer, floor(member.alone.reach_start))))
                break
            tallest = max(tallest, member.alone.height)
            members.append(member)
            line = yield from self._widened(line, first.crest, member.crest)
        start = feet.start(clusters, sensitivity, first.crest, line, self.floor)
        start = feet.above_dip_before(clusters, sensitivity, first, line, start, self.floor)
        self.floor = end.bound
        drift = self.crests.drift
        calm = sensitivity.threshold - min(drift, 0)
        cut_short = self.crests.ended and feet.is_cut_short(clusters, last, end, calm)
        gradient = min(max(line.gradient, min(drift, 0)), max(drift, 0))
        room = self.waiting.alone.start if self.waiting else self.crests.position - 1
        return Group(members, start, end, gradient, cut_short, max(room, end.bound))

    def _parameters(self, crest: Crest) -> Parameters:
        return self._schedule.at(self.crests.clusters.time[crest.middle])

    def _held(self, last: Crest, line: Outline, end: Foot) -> Waits[tuple[Foot, int]]:
        """The end, and the cluster up to which the method has every crest join the group."""
        clusters, held = self.crests.clusters, 0
        if within := self._parameters(last).regain_baseline:
            end = yield from holding.regained(clusters, line, end, within)
            held = end.bound
        if self._schedule.moves:
            held = max(held, holding.by_moves(clusters, self._schedule, line, end))
        return end, held

    def _outliner(self) -> Outliner:
        return Outliner(self.crests.clusters, self.crests.sensitivity, self.crests.drift)

    def _next_member(self, until: int, floor: int) -> Waits[Member | None]:
        finder, sensitivity = self.crests, self.crests.sensitivity
        while not finder.ended and finder.position < until:
            crest = yield from finder.next(until)
            if crest is None:
                continue
            parameters = self._schedule.at(finder.clusters.time[crest.rise])
            if parameters is not sensitivity.limits:
                sensitivity.set_thresholds(parameters)
            if crest.core_start < floor or parameters.inhibit == "new-peaks":
                continue
            alone = yield from self._outliner().around(
                crest, crest, crest.core_start, crest.core_end, floor
            )
            if alone.height > sensitivity.least_height * self._hump_factor(alone):
                return Member(crest, alone)
        return None

    def _hump_factor(self, alone: Outline) -> float:
        extents = (alone.end - alone.start) / (USUAL_EXTENT * self.crests.clusters.scale.per_width)
        return min(max(1, extents * extents), MOST_HUMP_FACTOR)

    def _follower(self, last: Crest, line: Outline, end: Foot, held: int) -> Waits[Member | None]:
        """A crest that begins before the baseline has held beyond the group's end."""
        width = max(self.crests.clusters.scale.per_width, last.width)
        until = max(end.outer + 2, end.bound + width + self._fusing_gap(last, line, line.height))
        until = max(until, held + width) + holding.look_ahead(
            self.crests.clusters, self._parameters(last)
        )
        member = yield from self._next_member(until, last.fall)
        if member is None and self.crests.is_rising():
            member = yield from self._next_member(until + RISE_PATIENCE * width, last.fall)
        return member

    def _elevation(self, line: Outline, cluster: int) -> float:
        """Of a cluster above the baseline as it ran before the group."""
        time, level = self.crests.clusters.time, self.crests.clusters.level
        drift = max(self.crests.drift, 0) * (time[cluster] - time[line.start])
        return level[cluster] - level[line.start] - drift

    def _fusing_gap(self, last: Crest, line: Outline, height: float) -> int:
        if (widths := self._parameters(last).fused_widths) is not None:
            return round(widths * self.crests.clusters.scale.per_width)
        noise = RAISED_NOISE * self.crests.sensitivity.cluster_noise
        elevation = self._elevation(line, line.end)
        if -max(noise, SUNK_SHARE * height) <= elevation <= max(noise, RAISED_SHARE * height):
            return 0
        return round(FUSED_WIDTHS * max(self.crests.clusters.scale.per_width, last.width))

    def _is_fused(self, member: Member, last: Crest, line: Outline) -> bool:
        gap = min(member.alone.reach_start, member.alone.start) - max(line.reach_end, line.end)
        if (parameters := self._parameters(last)).fused_widths is not None:
            by_crests = parameters.fused_between == "crests"
            gap = member.crest.middle - last.middle if by_crests else gap
        return gap <= self._fusing_gap(last, line, min(line.height, member.alone.height))

    def _is_on_baseline(self, member: Member, last: Crest, line: Outline, tallest: float) -> bool:
        down = self._elevation(line, member.alone.start) < TEXTURE_LEVEL * tallest
        in_valley = self.crests.clusters.slope[last.fall] < -self.crests.sensitivity.threshold
        return down and in_valley and member.alone.gradient >= 0

    def _widened(self, line: Outline, first: Crest, last: Crest) -> Waits[Outline]:
        end = max(line.end, last.fall)
        wider = yield from self._outliner().around(first, last, line.start, end, self.floor)
        if wider.height < line.height:
            wider.reach_end = max(wider.reach_end, line.reach_end)
        return wider
