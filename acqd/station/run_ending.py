"""The end of a run in the database, for a live run and for one that a crash has cut."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from sqlalchemy import Connection

from acqd.integration.identification import missing_references
from acqd.station import concluding
from acqd.station.announcer import Announcer
from acqd.station.detection import Detection
from acqd.station.feed import Kind, Message
from acqd.station.run_plan import Plan
from acqd.station.writer import Transaction
from acqd.store import channels, held, integrations, outbox, peaks, points, runs
from acqd.store.columns import utc_text

_ANNOUNCED = ("state", "name", "type", "port", "flush", "sample")


def store_end(
    announcer: Announcer,
    run_id: int,
    state: runs.State,
    ended: datetime,
    detections: Mapping[str, Detection],
    plan: Plan,
    writing: Transaction,
) -> runs.Run:
    """Store the peaks, close the run and hold its event. A job for the writer; then `conclude`."""
    connection = writing.connection
    results = [
        {**describe(channel), **_store_result(connection, channel.id, detections[channel.name])}
        for channel in channels.of_run(connection, run_id)
    ]
    run = runs.end(connection, run_id, state, ended)
    _keep_bases(connection, run, detections, plan)
    failure = concluding.measure(connection, run)
    more = {"ended": utc_text(ended), "points": run.points, "channels": results, "failure": failure}
    end = run_event(announcer, connection, run, **more)
    held.add(connection, run.instrument, writing.station, end.kind, end.payload, ends_run=run.id)
    if run.instrument == outbox.REPLAY:
        concluding.at_once(announcer, writing)
    return run


def run_event(
    announcer: Announcer, connection: Connection, run: runs.Run, **more: object
) -> Message:
    fields = {name: getattr(run, name) for name in _ANNOUNCED}
    replaces = runs.replaced_by(connection, run.id)
    fields |= {"started": utc_text(run.started), "replaces": replaces, **more}
    return announcer.event(Kind.RUN, run.id, fields)


def describe(channel: channels.StoredChannel) -> dict[str, Any]:
    return {"channel": channel.name, "unit": channel.unit, "time_estimated": channel.time_estimated}


def _keep_bases(
    connection: Connection, run: runs.Run, detections: Mapping[str, Detection], plan: Plan
) -> None:
    """Note what the peaks were found with. Reprocessing takes up a channel that has none."""
    if run.instrument == outbox.REPLAY:
        return
    for channel in channels.of_run(connection, run.id):
        if detections[channel.name].result:
            basis = integrations.Basis(
                channel.id,
                channel.name,
                channel.scans,
                acquired=True,
                integrated=True,
                method_id=run.method_id if plan.method_id is None else plan.method_id,
                run_type=plan.run_type,
                error=None,
            )
            integrations.keep(connection, basis)


def _store_result(connection: Connection, channel_id: int, detection: Detection) -> dict[str, Any]:
    if detection.monitor_noise is not None:
        channels.set_monitor_noise(connection, channel_id, detection.monitor_noise)
    if result := detection.result:
        toml = result.method.to_toml()
        channels.set_integration(connection, channel_id, noise=result.noise, method_toml=toml)
        peaks.replace(connection, channel_id, result.peaks)
    return {
        "noise": result.noise if result else None,
        "monitor_noise": detection.monitor_noise,
        "error": detection.failure,
        "missing_references": missing_references(result.peaks, result.method) if result else [],
        "gaps": [gap._asdict() for gap in points.load_gaps(connection, channel_id)],
        "peaks": [peak.to_dict() for peak in peaks.load(connection, channel_id)],
    }
