"""A run's peaks as rows of the results table, before any calibration."""

from collections.abc import Iterator, Mapping, Sequence

from sqlalchemy import Connection

from acqd.archive.method_changes import Versions
from acqd.integration.results import Peak
from acqd.store import peaks
from acqd.store.columns import utc_text
from acqd.store.integrations import Basis, Finished
from acqd.store.results import Row
from acqd.store.runs import Run, State

UNFIT_MARKS = ("clipped", "gap", "unfinished")  # the area of such a peak is too small
QUALIFIERS = 2  # as many as GCWerks reports; all of them count towards `confirmed`
_PEAK = ("retention_time_s", "area", "height", "width_s", "skew")
_RATIOS = ("retention_time_ratio", "area_ratio", "height_ratio", "width_ratio")


def measured(
    connection: Connection,
    finished: Finished,
    versions: Versions,
    found: Mapping[int, Sequence[Peak]],
) -> list[Row]:
    """Rows of `results.MEASURED`. A channel whose id is not in `found` has its stored peaks.

    A name that stands on several channels is the first one's; the others' are `name@channel`.
    """
    run, rows, taken = finished.run, [], set()
    time = utc_text(run.started)
    for basis in finished.bases:
        compounds = versions.for_channel(basis.method_id, basis.channel).compounds
        if not compounds or not basis.integrated:
            continue
        own = found.get(basis.channel_id)
        if own is None:
            own = [] if basis.error else peaks.load(connection, basis.channel_id)
        named = {peak.name: peak for peak in own}
        for compound in compounds:
            name, peak = compound.name, named.get(compound.name)
            if name in taken:
                if peak is None and compound.channel is None:
                    continue
                name = f"{name}@{basis.channel}"
            taken.add(name)
            caution = " ".join([*run_cautions(run), *_peak_cautions(basis, peak)]) or None
            key = (run.instrument, name, time, run.id)
            rows.append((*key, basis.channel, basis.method_id, *_numbers(peak), caution))
    return rows


def run_cautions(run: Run) -> Iterator[str]:
    if run.flush:
        yield "flush"
    if run.state is State.INTERRUPTED:
        yield "interrupted"


def _peak_cautions(basis: Basis, peak: Peak | None) -> Iterator[str]:
    if basis.error:
        yield "failed"
    if peak:
        yield from (mark for mark in UNFIT_MARKS if mark in peak.marks)
        if peak.confirmed is False:
            yield "unconfirmed"


def _numbers(peak: Peak | None) -> list[float | None]:
    qualifiers = [*(peak.qualifiers if peak else ()), *[None] * QUALIFIERS][:QUALIFIERS]
    return [
        *(getattr(peak, name, None) for name in _PEAK),
        *(getattr(each, name, None) for each in qualifiers for name in _RATIOS),
    ]
