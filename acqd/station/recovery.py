"""Runs that a crash or a power cut left open: integrated, marked as interrupted and announced."""

import asyncio
import logging
import math
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from datetime import timedelta
from functools import partial
from typing import NamedTuple

from sqlalchemy import Connection

from acqd.dsp.ring_buffer import Block
from acqd.errors import AcqdError
from acqd.integration.method import Method
from acqd.integration.results import Peak
from acqd.station import concluding, replaying, run_plan
from acqd.station.announcer import Alarm, Announcer
from acqd.station.config import StationConfig
from acqd.station.detection import Detection
from acqd.station.feed import Kind
from acqd.station.run_ending import store_end
from acqd.station.writer import Transaction
from acqd.store import channels, held, peaks, recordings, runs, station_lock
from acqd.store.database import Database

log = logging.getLogger(__name__)


class Cut(NamedTuple):
    run: runs.Run
    station: str | None  # the name to publish its end under; None keeps it out of the outbox


def claim(config: StationConfig, database: Database, stack: ExitStack) -> list[Cut]:
    """Take this process's locks until `stack` ends, and find the runs whose process is gone."""
    path, is_replay = database.path, is_a_replay(config)
    if not is_replay:
        stack.enter_context(station_lock.held(path))
    # Runs first, locks second: the other way round, a process could start in between.
    with database.read() as connection:
        running = runs.listing(connection, state=runs.State.RUNNING)
    cut = []
    if not (is_replay and station_lock.is_held(path)):
        name = station_lock.noted_name(path) if is_replay else config.broker and config.name
        cut += [Cut(run, name) for run in running if run.instrument != replaying.NAME]
    if not station_lock.is_replaying(path):
        name = config.broker and replaying.NAME
        cut += [Cut(run, name) for run in running if run.instrument == replaying.NAME]
    if any(each.name == replaying.NAME for each in config.instruments):
        stack.enter_context(station_lock.replaying(path))
    if not is_replay:
        try:
            station_lock.note_name(path, config.broker and config.name)
        except OSError as error:
            log.warning("%s: cannot note the station's name: %s", path, error)
    return cut


def is_a_replay(config: StationConfig) -> bool:
    return config.file is None and [each.name for each in config.instruments] == [replaying.NAME]


async def recover(
    cut: Sequence[Cut],
    database: Database,
    announcer: Announcer,
    own: Mapping[str, Announcer],
    show: bool,
) -> None:
    """End each run. Without `show` its events reach the outbox only, and not the feed.

    `own` has the announcers of the station's instruments, which can later clear an alarm.
    """
    if show:  # the station itself, and no replay
        await _conclude_held(database, announcer, own)
    for each in cut:
        run = each.run
        try:
            found = await _integrate(database, run.id)
            voice = announcer.on_behalf_of(run.instrument)
            if await announcer.writer.submit(partial(_end, each, found, voice, show)):
                await concluding.conclude(own.get(run.instrument, voice), show)
                log.warning(
                    "%s: run %d (%s) was cut short; it is stored as interrupted with %d points",
                    *(run.instrument, run.id, run.name, run.points),
                )
        except Exception as error:  # one damaged run must not keep the station from starting
            message = f"run {run.id} was cut short, and cannot be ended: {error}"
            log.error("%s", message)  # of every run; the alarm names only the first
            announcer.fail(Alarm.STORAGE, message, run.id)


async def _conclude_held(
    database: Database, announcer: Announcer, own: Mapping[str, Announcer]
) -> None:
    """The runs that had ended, and lacked only their concentrations."""
    with database.read() as connection:
        names = held.instruments(connection)
    for name in names:
        try:
            await concluding.conclude(own.get(name) or announcer.on_behalf_of(name))
        except Exception as error:
            announcer.fail(Alarm.STORAGE, f"{name}: a run's end cannot be announced: {error}")


class _Found(NamedTuple):
    channels: Mapping[str, channels.StoredChannel]
    detections: Mapping[str, Detection]
    length_s: float
    plan: run_plan.Plan


async def _integrate(database: Database, run_id: int) -> _Found:
    """A thread cannot be cancelled, so each takes one channel, and a stop waits for no more."""

    def load() -> tuple[recordings.StoredRun, run_plan.Plan]:
        with database.read() as connection:
            stored = recordings.load(connection, run_id)
            return stored, _plan(connection, stored.run)

    stored, plan = await asyncio.to_thread(load)
    detections = {}
    for trace in stored.recording.traces:
        facts, monitor = stored.channels[trace.channel], stored.monitors[trace.channel]
        detections[facts.name] = detection = Detection(
            replaying.as_channel(facts),
            _method(facts, stored.method_toml, plan),
            Block(monitor.time_s, monitor.signal, 0),
            plan.run_type,
            facts.segments_s,
        )
        whole = Block(
            trace.time_s, trace.signal, 0, stored.recording.scans if facts.scans else None
        )
        await asyncio.to_thread(detection.advance, whole, last=True)
    ends_s = [float(trace.time_s[-1]) for trace in stored.recording.traces if len(trace.time_s)]
    return _Found(stored.channels, detections, max(ends_s, default=0.0), plan)


def _plan(connection: Connection, run: runs.Run) -> run_plan.Plan:
    try:
        facts = run_plan.Facts(run.id, run.started, run.type, run.port)
        return run_plan.read(connection, run.instrument, facts)
    except AcqdError as error:  # the calculation meets it too, and raises the alarm
        log.warning("run %d: the records cannot be read: %s", run.id, error)
        return run_plan.Plan(run.type)


def _method(
    channel: channels.StoredChannel, run_toml: str | None, plan: run_plan.Plan
) -> Method | None:
    if plan.method is not None:
        return plan.method.for_channel(channel.name)
    if channel.method_toml is not None:
        return Method.from_toml(channel.method_toml)
    return None if run_toml is None else Method.from_toml(run_toml).for_channel(channel.name)


def _is_same(one: Peak, other: Peak) -> bool:
    return one.ion == other.ion and math.isclose(one.retention_time_s, other.retention_time_s)


def _end(
    cut: Cut, found: _Found, voice: Announcer, show: bool, writing: Transaction
) -> runs.Run | None:
    connection, run = writing.connection, cut.run
    if runs.get(connection, run.id).state is not runs.State.RUNNING:
        return None  # its own process, or another that was starting, came first
    writing = Transaction(connection, cut.station, writing.messages if show else [])
    replaced = runs.is_replaced(connection, run.id)  # by one that began during the integration
    for name, detection in found.detections.items():
        if replaced:
            detection.result = None
        known = peaks.load(connection, found.channels[name].id)
        for peak in detection.result.peaks if detection.result else ():
            if not any(_is_same(peak, each) for each in known):
                fields = {"channel": name, **peak.to_dict()}
                writing.announce(voice.event(Kind.PEAK, run.id, fields))
    ended = run.started + timedelta(seconds=found.length_s)
    state = runs.State.INTERRUPTED
    return store_end(voice, run.id, state, ended, found.detections, found.plan, writing)
