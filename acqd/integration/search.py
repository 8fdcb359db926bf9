"""The detector's main loop: find a group, settle it, adjust the expected width, and go on."""

from collections.abc import Callable
from math import inf

from acqd.integration.clusters import Clusters
from acqd.integration.crests import CrestFinder
from acqd.integration.grouping import Group, GroupFinder
from acqd.integration.measurement import measure
from acqd.integration.partition import partition
from acqd.integration.points import Points, Waits
from acqd.integration.results import Peak, Trigger
from acqd.integration.schedule import Schedule
from acqd.integration.sensitivity import Sensitivity
from acqd.integration.settling import Settler

REST = 4  # expected widths between looks at the drift, the noise and the timed events
HISTORY = 200  # clusters kept behind the search, for the look back to a peak's start
MOST_CLUSTERS = 20_000  # then the search starts afresh, so that a long run takes no more memory


class Search:
    def __init__(
        self,
        points: Points,
        schedule: Schedule,
        sensitivity: Sensitivity,
        announce: Callable[[Trigger], None],
        report: Callable[[Peak], None],
    ) -> None:
        self._points, self._schedule, self._sensitivity = points, schedule, sensitivity
        self._pass_on, self._report = announce, report
        self._announced_s = -inf  # up to which the trace has been searched for triggers
        self._floor = 0  # the point where the last peak ended

    def run(self) -> Waits[None]:
        groups = self._begin(0, 0.0, inf)
        while groups.waiting or not groups.crests.ended:
            finder, clusters = groups.crests, groups.crests.clusters
            group = yield from groups.next(finder.position + REST * clusters.scale.per_width)
            if group:
                self._settle(group, finder)
            finder.rest()
            if not clusters.slope:
                return
            now = groups.waiting.crest.rise if groups.waiting else finder.position - 1
            parameters = self._schedule.at(clusters.time[now])
            if parameters is not self._sensitivity.parameters:
                self._sensitivity.use(parameters)
            stale = self._sensitivity.scale != clusters.scale or finder.position > MOST_CLUSTERS
            if stale and (group or not (finder.trigger is not None or finder.ended)):
                resume = clusters.point(max(0, finder.position - clusters.scale.per_width))
                if groups.waiting or finder.trigger is not None:
                    self._announced_s = clusters.time[finder.position - 1]
                resume = self._floor if group else max(resume, self._floor)
                groups = self._begin(resume, finder.drift, finder.quiet_level)

    def _announce(self, time_s: float) -> None:
        if time_s > self._announced_s:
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
        return GroupFinder(finder, clusters.cluster(self._floor + scale.size // 2))

    def _settle(self, group: Group, finder: CrestFinder) -> None:
        sensitivity = self._sensitivity
        drafts = partition(group, finder.clusters)
        self._floor = drafts[-1].end.point
        noise = sensitivity.point_noise
        settler = Settler(
            self._points, self._schedule, sensitivity.cluster_noise, finder.quiet_level
        )
        for draft in settler.settle(drafts):
            for peak in measure(draft, self._points, noise):
                if peak.area >= self._schedule.at(peak.retention_time_s).minimum_area:
                    self._report(peak)
                sensitivity.learn(peak)
