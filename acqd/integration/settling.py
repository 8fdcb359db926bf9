"""From a group's drafts to settled baselines: each rule in its turn, in Clarity's order."""

from collections.abc import Callable
from typing import NamedTuple

from acqd.integration import baselines, bounds, by_hand, crossings, ripples, skims, valleys
from acqd.integration.clusters import Clusters
from acqd.integration.drafts import Draft
from acqd.integration.parameters import Parameters
from acqd.integration.schedule import Schedule

PARENT_OVER_RIDER = 4  # GCWerks filters riders only off a peak so many times the least height

Run = list[Draft]  # peaks on one straight baseline


class Settler(NamedTuple):
    clusters: Clusters
    schedule: Schedule
    noise: float  # of a cluster point
    quiet_level: float  # of the last baseline that was quiet
    room: tuple[int, int]  # the points that bounds may move to

    def settle(self, drafts: list[Draft]) -> list[Draft]:
        drafts[0].start_code = drafts[-1].end_code = "B"
        runs = self._runs(drafts)
        runs = [part for run in runs if self._is_real(run) for part in self._at_valleys(run)]
        for index, run in enumerate(runs):
            self._draw(run, index, runs)
            run[:] = skims.skim(run, self._rides, self.noise)
        splits = self.schedule.actions("split-peak")
        if splits or self.schedule.moves:
            times_s = [event.start_s for event in splits]
            points = self.clusters.points
            return by_hand.edited(runs, self.schedule.moves, times_s, points, self.room)
        return [draft for run in runs for draft in run]

    def _at(self, draft: Draft) -> Parameters:
        return self.schedule.at(draft.top.time_s)

    def _of_tallest(self, run: Run) -> Parameters:
        return self._at(run[0] if len(run) == 1 else max(run, key=lambda d: d.own_height))

    def _runs(self, drafts: list[Draft]) -> list[Run]:
        """Cut the group wherever it is back on its baseline, and merge what is no peak."""
        if len(drafts) == 1:
            baselines.draw(drafts)
            return [drafts]
        start, end, runs = drafts[0].start, drafts[-1].end, [drafts]
        for rule in self._cutting_rules(self._of_tallest(drafts)):
            runs = [part for run in runs for part in (rule(run) if len(run) > 1 else [run])]
        for run in runs:
            baselines.draw(run)
            run[:] = ripples.merged(run, self.clusters.points, self._belongs)
            run[0].start_code = "B" if run[0].start is start else "M"
            run[-1].end_code = "B" if run[-1].end is end else "M"
        return runs

    def _cutting_rules(self, parameters: Parameters) -> list[Callable[[Run], list[Run]]]:
        def dips(run: Run) -> list[Run]:
            return valleys.at_dips(run, self.clusters.points, self.quiet_level, self.noise)

        def mend(run: Run) -> list[Run]:
            return baselines.split_at_low_valleys(run, self.noise)

        def resolve(run: Run) -> list[Run]:
            return valleys.where_resolved(run, self.noise)

        if not parameters.mend_baseline or parameters.baseline in baselines.HORIZONTAL:
            return []
        if parameters.fused_widths is not None or parameters.regain_baseline:
            return [dips, mend]
        return [dips, mend, valleys.at_plateaus, mend, resolve, mend]

    def _belongs(self, minor: Draft, major: Draft, host_width_s: float) -> bool:
        p = self._at(minor)
        riding = (
            minor.top > major.top and major.height >= PARENT_OVER_RIDER * p.minimum_rider_height
        )
        return (
            not p.separate_fused
            or (minor.shoulder and not p.separate_shoulders)
            or (minor.faint and p.detect_by == "slope")
            or (riding and minor.own_height < p.minimum_rider_height)
            or ripples.is_ripple(minor, major, host_width_s)
        )

    def _is_real(self, run: Run) -> bool:
        parameters = self._of_tallest(run)
        if parameters.detect_by == "slope" and all(draft.faint for draft in run):
            return False
        return not (parameters.negative_peaks and valleys.is_ridge(run, self.quiet_level))

    def _at_valleys(self, run: Run) -> list[Run]:
        return valleys.by_method(run, self.schedule) if len(run) > 1 else [run]

    def _draw(self, run: Run, index: int, runs: list[Run]) -> None:
        parameters = self._of_tallest(run)
        if parameters.negative_peaks:
            crossings.end_at_crossings(run, self.clusters, self.room, self.quiet_level, self.noise)
            baselines.draw(run)
        first, last = run[0], run[-1]
        start, end = bounds.start_rules(self._at(first)), bounds.end_rules(self._at(last))
        if start.are_set or end.are_set:
            earliest = runs[index - 1][-1].end.point if index else self.room[0]
            latest = runs[index + 1][0].start.point if index + 1 < len(runs) else self.room[1]
            first.start, last.end = bounds.placed(
                bounds.End(self.clusters, first, start, -1, min(earliest, first.start.point)),
                bounds.End(self.clusters, last, end, 1, max(latest, last.end.point)),
            )
            baselines.draw(run)
        if parameters.baseline in baselines.HORIZONTAL:
            baselines.draw_horizontal(run, parameters.baseline)
        elif parameters.mend_baseline:
            baselines.mend_ends(run, self.noise, not start.are_set, not end.are_set)

    def _rides(self, parent: Draft, peak: Draft) -> bool:
        p, points = self._at(peak), self.clusters.points
        if p.tangent_area_ratio is None and p.tangent_slope_ratio is None:
            return skims.by_height(parent, peak, points, p.tangent_percent)
        return skims.by_ratios(parent, peak, points, p.tangent_area_ratio, p.tangent_slope_ratio)
