"""From a group of crests to measured peaks: each baseline rule in its turn."""

from acqd.integration import baselines, ripples, skims
from acqd.integration.drafts import Draft
from acqd.integration.points import Points
from acqd.integration.schedule import Schedule
from acqd.integration.sensitivity import Sensitivity


def settle(
    drafts: list[Draft], points: Points, schedule: Schedule, sensitivity: Sensitivity
) -> list[Draft]:
    noise = sensitivity.cluster_noise

    def belongs(minor: Draft, major: Draft) -> bool:
        by_slope = schedule.at(minor.top.time_s).detect_by == "slope"
        return (minor.shoulder and by_slope) or ripples.is_ripple(minor, major)

    def rides(parent: Draft, peak: Draft) -> bool:
        return skims.by_height(parent, peak, points, schedule.at(peak.top.time_s).tangent_percent)

    settled: list[Draft] = []
    for run in baselines.split_at_low_valleys(drafts, noise):
        baselines.draw(run)
        run = ripples.merged(run, belongs)
        run[0].start_code = "B" if run[0].start == drafts[0].start else "M"
        run[-1].end_code = "B" if run[-1].end == drafts[-1].end else "M"
        baselines.mend_ends(run, points, sensitivity.scale.size, noise)
        settled += skims.skim(run, rides, noise)
    return settled
