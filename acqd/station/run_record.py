"""What a live run puts in the database, each part with the event that announces it."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import partial

from acqd.archive.run_names import Label
from acqd.dsp.ring_buffer import Block
from acqd.instrument import Gap, Started
from acqd.integration.results import Peak
from acqd.station import concluding
from acqd.station.announcer import Alarm, Announcer
from acqd.station.config import Instrument
from acqd.station.detection import Detection
from acqd.station.feed import Kind
from acqd.station.health.run_health import RunHealth
from acqd.station.run_ending import describe, run_event, store_end
from acqd.station.run_plan import Plan
from acqd.station.writer import Transaction
from acqd.store import channels, methods, peaks, points, runs, scans

log = logging.getLogger(__name__)


def _storable(text: str | None) -> str | None:
    """SQLite refuses text that is not valid Unicode, and a label must not cost the run."""
    return text and text.encode(errors="backslashreplace").decode()


class RunRecord:
    """Call `open`, `add` any number of times, and `close`, each after the last has returned."""

    def __init__(
        self,
        instrument: Instrument,
        started: Started,
        monitors: Mapping[str, Block],
        announcer: Announcer,
    ) -> None:
        self.id: int | None = None  # until the run is in the database
        self._instrument = instrument
        self._channels = tuple(instrument.source.channels)
        self.started = (started.time or datetime.now(UTC)).astimezone(UTC)
        self._sample = _storable(started.sample)
        self._identity, self._segments_s = started.identity, started.segments_s
        self._monitors = monitors
        self._announcer = announcer
        self._submit = announcer.writer.submit
        self._channel_ids: dict[str, int] = {}
        self._last_s = {channel.name: 0.0 for channel in self._channels}
        self._health = RunHealth(self._channels, announcer, started.segments_s)
        self._has_gaps = self._has_faults = False
        self._noise_noted: set[str] = set()
        self._noise_due: dict[str, float] = {}

    async def open(self) -> None:
        run, self._channel_ids = await self._submit(self._store_start)
        self.id = run.id
        log.info("%s: run %d (%s) started", run.instrument, run.id, run.name)

    def note_noise(self, detections: Mapping[str, Detection]) -> None:
        """What the monitors measured is stored by the next `add`, for those who watch the run."""
        for name, detection in detections.items():
            if detection.monitor_noise is not None and name not in self._noise_noted:
                self._noise_noted.add(name)
                self._noise_due[name] = detection.monitor_noise

    async def add(
        self, blocks: Mapping[str, Block], gaps: Sequence[Gap], found: Sequence[tuple[str, Peak]]
    ) -> None:
        blocks = {name: block for name, block in blocks.items() if len(block.time_s)}
        gaps = [*gaps, *(self._overrun(name, b) for name, b in blocks.items() if b.lost)]
        self._last_s |= {name: float(block.time_s[-1]) for name, block in blocks.items()}
        # Separate jobs share one commit, yet a faulty peak cannot cost points.
        jobs = [partial(self._store_points, *each) for each in blocks.items()]
        jobs += [partial(self._store_gap, gap) for gap in gaps]
        jobs += [partial(self._store_peak, *each) for each in found]
        jobs += [partial(self._store_noise, *each) for each in self._noise_due.items()]
        self._noise_due = {}
        pending = [self._submit(job) for job in jobs]
        self._health.feed(blocks)
        for gap in gaps:
            self._has_gaps = True
            message = f"{gap.channel}, {gap.start_s:g} s to {gap.end_s:g} s: {gap.reason}"
            self._announcer.fail(Alarm.GAP, message, self.id)
        for stored in pending:
            try:
                await stored
            except Exception as error:
                if not self._has_faults:
                    log.exception("%s: the database refused part of a run", self._instrument.name)
                self._has_faults = True
                self._announcer.fail(Alarm.STORAGE, f"part of a run is lost: {error!r}", self.id)

    async def close(self, complete: bool, detections: Mapping[str, Detection], plan: Plan) -> None:
        state = runs.State.COMPLETE if complete else runs.State.INTERRUPTED
        assert self.id is not None
        ended = self.started + timedelta(seconds=max(self._last_s.values(), default=0.0))
        job = partial(store_end, self._announcer, self.id, state, ended, detections, plan)
        run = await self._submit(job)
        await concluding.conclude(self._announcer)
        log.info("%s: run %d %s with %d points", run.instrument, run.id, state, run.points)
        troubled = {
            Alarm.GAP: self._has_gaps,
            Alarm.STORAGE: self._has_faults,
            Alarm.DETECTOR: any(detection.failure for detection in detections.values()),
        }
        for alarm, stands in troubled.items():
            if complete and not stands:
                self._announcer.clear(alarm, run.id)
        if complete:
            try:
                typed = run if run.port is None else replace(run, type=plan.run_type)
                await self._health.judge(typed, detections)
            except Exception:  # the run is stored, and must not be reported as lost
                log.exception("%s: run %d could not be checked", run.instrument, run.id)

    def _overrun(self, channel: str, block: Block) -> Gap:
        reason = f"overrun: {block.lost} points lost before they could be stored"
        return Gap(channel, self._last_s[channel], float(block.time_s[0]), reason)

    def _store_start(self, writing: Transaction) -> tuple[runs.Run, dict[str, int]]:
        connection, instrument = writing.connection, self._instrument
        method = instrument.method
        run = runs.start(
            connection,
            instrument=instrument.name,
            name=Label(self.started, instrument.run_type, instrument.port).name,
            started=self.started,
            type=instrument.run_type,
            port=instrument.port,
            flush=instrument.flush,
            sample=self._sample,
            source=_storable(instrument.origin),
            method_id=None if method is None else methods.add(connection, method.to_toml()),
            identity=self._identity,
        )
        for earlier in runs.replaced_by(connection, run.id):
            runs.withdraw_peaks(connection, earlier)
        ids = {}
        for each in self._channels:
            ids[each.name] = channels.add(
                connection,
                run.id,
                each.name,
                unit=each.unit,
                rate_hz=each.rate_hz,
                lsb=each.lsb,
                clip_level=each.clip_level,
                time_estimated=each.time_estimated,
                scans=each.scans,
                segments_s=self._segments_s if each.scans else (),
            )
            time_s, signal, *_ = self._monitors[each.name]
            points.add(connection, ids[each.name], time_s, signal, points.Kind.MONITOR)
        described = [describe(each) for each in channels.of_run(connection, run.id)]
        writing.announce(run_event(self._announcer, connection, run, channels=described))
        return run, ids

    def _store_points(self, channel: str, block: Block, writing: Transaction) -> None:
        points.add(writing.connection, self._channel_ids[channel], block.time_s, block.signal)
        if block.scans is not None:
            scans.add(writing.connection, self._channel_ids[channel], block.scans)

    def _store_noise(self, channel: str, noise: float, writing: Transaction) -> None:
        channels.set_monitor_noise(writing.connection, self._channel_ids[channel], noise)

    def _store_gap(self, gap: Gap, writing: Transaction) -> None:
        channel_id = self._channel_ids[gap.channel]
        points.add_gap(writing.connection, channel_id, gap.start_s, gap.end_s, gap.reason)

    def _store_peak(self, channel: str, peak: Peak, writing: Transaction) -> None:
        peaks.add(writing.connection, self._channel_ids[channel], peak)
        fields = {"channel": channel, **peak.to_dict()}
        writing.announce(self._announcer.event(Kind.PEAK, self.id, fields))
