"""What a complete run says of its instrument: noise, a flat or clipped signal, references."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial

from sqlalchemy import Connection

from acqd.dsp.ring_buffer import Block
from acqd.instrument import Channel
from acqd.integration.identification import missing_references
from acqd.station.announcer import Alarm, Announcer
from acqd.station.detection import Detection
from acqd.station.health import noise_norm
from acqd.station.health.signal_watch import SignalWatch
from acqd.station.writer import Transaction
from acqd.store import alarms
from acqd.store.noise_log import Series
from acqd.store.runs import Run

EMPTY_TYPES = ("blank", "zero")  # such a run has no reference peak
CLEAN_RUNS = 3  # in a row, to clear; a fault that comes and goes is one alarm
MEMORY_RUNS = 50  # a type and port that has not come again in so many has left the sequence

# A message raises the alarm and None clears it. An alarm that is left out stays as it is.
_Changes = dict[Alarm, str | None]


class RunHealth:
    def __init__(
        self, channels: Sequence[Channel], announcer: Announcer, segments_s: Sequence[float] = ()
    ) -> None:
        self._channels = channels
        self._announcer = announcer
        self._watches = {channel.name: SignalWatch(channel, segments_s) for channel in channels}

    def feed(self, blocks: Mapping[str, Block]) -> None:
        for name, block in blocks.items():
            self._watches[name].feed(block.time_s, block.signal)

    async def judge(self, run: Run, detections: Mapping[str, Detection]) -> None:
        """Raise and clear alarms, once the run is stored as complete."""
        job = partial(self._store, run, self._faults(run, detections), set(self._announcer.alarms))
        for alarm, message in (await self._announcer.writer.submit(job)).items():
            if message is None:
                self._announcer.clear(alarm, run.id)
            else:
                self._announcer.fail(alarm, message, run.id)

    def _faults(self, run: Run, detections: Mapping[str, Detection]) -> _Changes:
        watches = self._watches
        results = {name: detections[name].result for name in watches}
        faults = {
            Alarm.FLAT: _joined(watch.flat() for watch in watches.values()),
            Alarm.CLIPPED: _joined(watches[name].clipped(results[name]) for name in watches),
        }
        missing = _joined(
            f"{name} lacks the reference peak {compound}"
            for name, result in results.items()
            if result
            for compound in missing_references(result.peaks, result.method)
        )
        if _has_references(run) and (missing or all(results.values())):
            faults[Alarm.REFERENCE] = missing
        return faults

    def _store(
        self, run: Run, faults: _Changes, standing: set[Alarm], writing: Transaction
    ) -> _Changes:
        connection, changes = writing.connection, self._judge_noise(writing.connection, run)
        for alarm, message in faults.items():
            if message:
                alarms.add_fault(connection, run.id, alarm, message)
                changes[alarm] = f"run {run.name}: {message}"
            elif alarm in standing and _is_over(connection, run.instrument, alarm):
                changes[alarm] = None
        return changes

    def _judge_noise(self, connection: Connection, run: Run) -> _Changes:
        judged = [
            noise_norm.log_and_judge(
                connection, Series(run.instrument, c.name, c.unit, c.rate_hz), run.started.date()
            )
            for c in self._channels
            if not self._watches[c.name].flat()
        ]
        problem = _joined(each.problem for each in judged)
        normal = len(judged) == len(self._channels) and all(each.normal for each in judged)
        return {Alarm.NOISE: problem} if problem or normal else {}


def _has_references(run: Run | alarms.Verdict) -> bool:
    return not run.flush and (run.type or "").lower() not in EMPTY_TYPES


def _is_over(connection: Connection, instrument: str, alarm: Alarm) -> bool:
    """A standard that clips is not put right by the clean air runs between two of them."""
    verdicts = alarms.verdicts(connection, instrument, alarm, MEMORY_RUNS)
    if alarm is Alarm.REFERENCE:
        verdicts = list(filter(_has_references, verdicts))
    latest = {(each.type, each.port): each for each in reversed(verdicts)}
    return not any(each.faulty for each in (*verdicts[:CLEAN_RUNS], *latest.values()))


def _joined(messages: Iterable[str | None]) -> str | None:
    return "; ".join(filter(None, messages)) or None
