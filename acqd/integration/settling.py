"""From a group's drafts to settled baselines: each rule in its turn."""

from typing import NamedTuple

from acqd.integration import baselines, ripples, skims, valleys
from acqd.integration.drafts import Draft
from acqd.integration.points import Points
from acqd.integration.schedule import Schedule


class Settler(NamedTuple):
    points: Points
    schedule: Schedule
    noise: float  # of a cluster point
    quiet_level: float  # of the last baseline that was quiet

    def settle(self, drafts: list[Draft]) -> list[Draft]:
        start, end = drafts[0].start, drafts[-1].end
        settled: list[Draft] = []
        for run in self._runs(drafts):
            baselines.draw(run)
            if len(run) > 1:
                run = ripples.merged(run, self.points, self._belongs)
            run[0].start_code = "B" if run[0].start is start else "M"
            run[-1].end_code = "B" if run[-1].end is end else "M"
            baselines.mend_ends(run, self.noise)
            settled += skims.skim(run, self._rides, self.noise)
        return settled

    def _runs(self, drafts: list[Draft]) -> list[list[Draft]]:
        """Cut the group wherever it is back on its baseline."""
        if len(drafts) == 1:
            return [drafts]

        def mend(run: list[Draft]) -> list[list[Draft]]:
            return baselines.split_at_low_valleys(run, self.noise)

        def resolve(run: list[Draft]) -> list[list[Draft]]:
            return valleys.where_resolved(run, self.noise)

        runs = valleys.at_dips(drafts, self.points, self.quiet_level, self.noise)
        for rule in (mend, valleys.at_plateaus, mend, resolve, mend):
            runs = [part for run in runs for part in rule(run)]
        return runs

    def _belongs(self, minor: Draft, major: Draft, host_width_s: float) -> bool:
        by_slope = self.schedule.at(minor.top.time_s).detect_by == "slope"
        return (minor.shoulder and by_slope) or ripples.is_ripple(minor, major, host_width_s)

    def _rides(self, parent: Draft, peak: Draft) -> bool:
        percent = self.schedule.at(peak.top.time_s).tangent_percent
        return skims.by_height(parent, peak, self.points, percent)
