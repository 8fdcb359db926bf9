"""The detector's main loop: find a group, settle it, adjust the expected width, and go on."""

from collections.abc import Callable
from math import ceil, inf
from typing import Protocol

from acqd.integration.clusters import Clusters
from acqd.integration.crests import CrestFinder
from acqd.integration.drafts import Node
from acqd.integration.grouping import Group, GroupFinder
from acqd.integration.measurement import measure
from acqd.integration.partition import partition
from acqd.integration.points import Points, Waits
from acqd.integration.results import Peak, Trigger
from acqd.integration.schedule import Schedule
from acqd.integration.sensitivity import Sensitivity
from acqd.integration.settling import Settler

REST = 4  # expected widths between looks at the drift and the noise
HISTORY = 200  # clusters kept behind the search, for the look back to a peak's start
MOST_CLUSTERS = 20_000  # then the search starts afresh, so that a long run takes no more memory


class Cover(Protocol):
    """Hears of the points that each peak spans, and of those that no peak will."""

    def pass_over(self, start: Node, end: Node) -> None: ...

    def search_to(self, point: int) -> None: ...


class Search:
    def __init__(
        self,
        points: Points,
        schedule: Schedule,
        sensitivity: Sensitivity,
        announce: Callable[[Trigger], None],
        report: Callable[[Peak], None],
        cover: Cover | None = None,
    ) -> None:
        self._points, self._schedule, self._sensitivity = points, schedule, sensitivity
        self._pass_on, self._report, self._cover = announce, report, cover
        self._announced_s = -inf  # up to which the trace has been searched for triggers
        self._now_s = -inf  # whose parameters hold; starting afresh goes back, but this never does
        self._floor = 0  # the point where the last peak ended
        self.settled_s = -inf  # every peak with an earlier retention time has been reported

    def run(self) -> Waits[None]:
        groups = self._begin(0, 0.0, inf)
        while groups.waiting or not groups.crests.ended:
            finder, clusters = groups.crests, groups.crests.clusters
            group = yield from groups.next(finder.position + self._stride(finder))
            if group:
                self._settle(group, groups)
            finder.rest()
            if not clusters.slope:
                return
            if not group:
                self._pass(finder)
            now = groups.waiting.crest.rise if groups.waiting else finder.position - 1
            self._now_s = max(self._now_s, clusters.time[now])
            parameters = self._schedule.at(self._now_s)
            if parameters is not self._sensitivity.parameters:
                self._sensitivity.use(parameters)
            stale = self._sensitivity.scale != clusters.scale or finder.position > MOST_CLUSTERS
            if stale and (group or not (finder.trigger is not None or finder.ended)):
                resume = clusters.point(max(0, finder.position - clusters.scale.per_width))
                if groups.waiting or finder.trigger is not None:
                    self._announced_s = clusters.time[finder.position - 1]
                resume = self._floor if group else max(resume, self._floor)
                groups = self._begin(resume, finder.drift, finder.quiet_level)

    def _stride(self, finder: CrestFinder) -> int:
        """Clusters to the next rest, or to the next timed event."""
        scale = finder.clusters.scale
        if self._now_s == -inf:
            return scale.per_width
        to_event_s = self._schedule.next_change(self._now_s) - self._now_s
        return ceil(min(REST * scale.per_width, to_event_s / (scale.size * scale.interval_s)))

    def _pass(self, finder: CrestFinder) -> None:
        clusters = finder.clusters
        behind = max(0, finder.position - 2 * clusters.scale.per_width)
        self.settled_s = max(self.settled_s, clusters.time[behind])
        if self._cover and finder.position > HISTORY // 2:
            self._cover.search_to(clusters.point(finder.position - HISTORY // 2))

    def _announce(self, time_s: float) -> None:
        if time_s > self._announced_s and self._schedule.at(time_s).inhibit != "new-peaks":
            self._pass_on(Trigger(time_s))

    def _begin(self, point: int, drift: float, quiet_level: float) -> GroupFinder:
        scale = self._sensitivity.scale
        origin = max(self._points.first, point - HISTORY * scale.size)
        origin = max(origin, self._floor - scale.size * scale.reach)
        self._points.forget(origin - 8 * HISTORY * scale.size)
        clusters = Clusters(self._points, scale, origin)
        position = clusters.cluster(point)
        finder = CrestFinder(
            clusters, self._sensitivity, position, self._announce, drift, quiet_level
        )
        floor = clusters.cluster(self._floor + scale.size // 2)
        return GroupFinder(finder, self._schedule, floor)

    def _settle(self, group: Group, groups: GroupFinder) -> None:
        sensitivity, finder, clusters = self._sensitivity, groups.crests, groups.crests.clusters
        drafts = partition(group, clusters, sensitivity.threshold)
        room = max(self._floor, self._points.first), clusters.point(group.room)
        self._floor = drafts[-1].end.point
        noise, at = sensitivity.point_noise, self._schedule.at
        settler = Settler(
            clusters, self._schedule, sensitivity.cluster_noise, finder.quiet_level, room
        )
        for draft in settler.settle(drafts):
            if self._cover:
                self._cover.pass_over(draft.start, draft.end)
            if draft.end.point > self._floor:
                self._floor, groups.floor = draft.end.point, clusters.cluster(draft.end.point)
            for peak in measure(draft, self._points, noise, at):
                self._report(peak)
                sensitivity.learn(peak)
        self.settled_s = max(self.settled_s, self._points.time(self._floor))
