"""A method tried on one stored run, by the code that reprocesses. Nothing is written."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from sqlalchemy import Connection

from acqd.archive import records
from acqd.archive.chromatograms import bent_baseline
from acqd.archive.reintegration import integrated
from acqd.errors import InputError
from acqd.integration.method import Method
from acqd.integration.results import Peak
from acqd.integration.trace_settings import TraceSettings
from acqd.integration.unmet import by_hand_events, unmet
from acqd.store import channels, integrations, peaks, points, runs
from acqd.store.database import Database
from acqd.store.integrations import Finished
from acqd.trace import Array


class Comparison(NamedTuple):
    """A compound, or a peak without a name, as stored and as the method finds it."""

    name: str | None
    stored: Peak | None
    new: Peak | None

    @property
    def change_percent(self) -> float | None:
        if self.stored and self.new and self.stored.area:
            return 100 * (self.new.area / self.stored.area - 1)
        return None


class Trial(NamedTuple):
    comparisons: list[Comparison]  # in order of time
    used: Method  # with all that was derived filled in
    warnings: list[str]
    subtracted: Callable[[Array], Array] | None

    def bent_baseline(self, peak: Peak) -> dict[str, list[float]] | None:
        return bent_baseline(peak, self.subtracted)


def finished_run(connection: Connection, run_id: int) -> Finished:
    run = runs.get(connection, run_id)
    for each in integrations.finished(connection, run.instrument, run.started, run.started):
        if each.run.id == run_id:
            return each
    if run.state is runs.State.RUNNING:
        raise InputError(f"run {run.name} is still running; wait for its end, or take another")
    raise InputError(f"run {run.name} has no channels, or a later run replaces it; take another")


def tried(database: Database, run_id: int, channel_name: str, method: Method) -> Trial:
    with database.read() as connection:
        run, bases = finished_run(connection, run_id)
        basis = next((each for each in bases if each.channel == channel_name), None)
        if basis is None:
            have = ", ".join(each.channel for each in bases)
            raise InputError(f"run {run.name} has no channel {channel_name}; it has {have}")
        basis = basis._replace(run_type=records.load(connection, run.instrument).type_of(run))
        channel = next(c for c in channels.of_run(connection, run_id) if c.id == basis.channel_id)
        stored, time_s = peaks.load(connection, channel.id), points.load(connection, channel.id)[0]
    method = method.for_channel(channel.name)
    result = integrated(database, run.instrument, channel, basis, method)
    comparisons = _compared(method, stored, result.peaks)
    warnings = list(_unmet(method, channel.scans, time_s, result.peaks))
    used = result.method.for_tic() if channel.scans else result.method
    return Trial(comparisons, used, warnings, result.subtracted)


def tables(method: Method) -> list[TraceSettings]:
    """Every place where moves and events for a whole trace may stand."""
    return [method, *method.channels.values(), *method.ions.values()]


def _unmet(method: Method, scans: bool, time_s: Array, found: list[Peak]) -> Iterator[str]:
    traces: dict[float | None, Method] = {None: method.for_tic() if scans else method}
    for mz in {c.target_mz for c in method.compounds if scans and c.target_mz}:
        own = tuple(c for c in method.compounds if c.is_on(mz))
        # Only a compound's window is integrated, so what is set for all traces need not show.
        traces[mz] = method.changed(moves=(), events=(), compounds=own).for_ion(mz)
    for ion, each in traces.items():
        if len(time_s) and (each.moves or by_hand_events(each)):
            yield from unmet(each, time_s, [peak for peak in found if peak.ion == ion])


def _compared(method: Method, stored: Sequence[Peak], new: Sequence[Peak]) -> list[Comparison]:
    """Named peaks are paired by name, as results are, and the others by their place."""
    expected_s = {each.name: each.retention_time_s for each in method.compounds}
    before, after = ({p.name: p for p in each if p.name} for each in (stored, new))
    rows = [Comparison(n, before.get(n), after.get(n)) for n in {**expected_s, **before, **after}]
    left = [peak for peak in stored if not peak.name]
    for peak in (each for each in new if not each.name):
        near = [old for old in left if _holds(old, peak) and _holds(peak, old)]
        rows.append(Comparison(None, near[0] if near else None, peak))
        if near:
            left.remove(near[0])
    rows += [Comparison(None, peak, None) for peak in left]

    def time_s(row: Comparison) -> float:
        peak = row.new or row.stored
        return peak.retention_time_s if peak else expected_s[row.name or ""]

    return sorted(rows, key=time_s)


def _holds(peak: Peak, other: Peak) -> bool:
    return abs(peak.retention_time_s - other.retention_time_s) <= peak.width_s / 2
