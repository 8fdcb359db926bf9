"""Move a method's compounds to the times at which a calibration run found them."""

from collections.abc import Mapping, Sequence
from statistics import median

from acqd.integration.compounds import Compound
from acqd.integration.identification import Shift, missing_references
from acqd.integration.method import Method
from acqd.integration.results import Peak

# With these marks a peak's apex is in doubt, and a wrong time would misname the runs that follow.
DOUBTFUL = frozenset({"failed", "unfinished", "clipped", "gap"})


def sound(peaks: Sequence[Peak]) -> list[Peak]:
    """The named peaks whose retention times can be trusted."""
    named = (peak for peak in peaks if peak.name and peak.confirmed is not False)
    return [peak for peak in named if DOUBTFUL.isdisjoint(peak.marks)]


def with_times_of(method: Method, peaks: Mapping[str, Sequence[Peak]]) -> Method:
    """`method` with the retention times of these named peaks, given by channel.

    A compound that was not found moves as the references do. A channel that lacks one of its
    references moves nothing, since its names are in doubt.
    """
    found: dict[str, tuple[dict[str | None, float], Shift]] = {}
    for channel, each in peaks.items():
        own, trusted = method.for_channel(channel), sound(each)
        if trusted and not missing_references(trusted, own):
            found[channel] = {p.name: p.retention_time_s for p in trusted}, Shift(own, trusted)

    def moved(compound: Compound) -> Compound:
        seen = [each for channel, each in found.items() if compound.channel in (None, channel)]
        times = [named[compound.name] for named, _ in seen if compound.name in named]
        times = times or [shift.expected_s(compound) for _, shift in seen]
        return compound.moved_to(median(times)) if times else compound

    compounds = tuple(map(moved, method.compounds))
    return method if compounds == method.compounds else method.changed(compounds=compounds)


def after_run(method: Method, run_type: str | None, peaks: Mapping[str, Sequence[Peak]]) -> Method:
    """The method for the next run: `method` itself, unless this run calibrates and moves a time."""
    return with_times_of(method, peaks) if run_type in method.update_times_on else method
