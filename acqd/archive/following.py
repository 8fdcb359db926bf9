"""What someone who follows a station has yet to see: new points and peaks, the latest results."""

import hashlib
import json

from sqlalchemy import Connection, select

from acqd.archive import chromatograms, query, query_runs
from acqd.archive.chromatograms import Facts, Window
from acqd.store import channels, noise_log, peaks, points, runs, schema, tails
from acqd.store.channels import StoredChannel

RUNS_BACK = 50  # more than any sequence puts between two air runs
_OF_A_RESULT = (
    *("compound", "type", "area", "concentration", "uncertainty", "unit"),
    *("flag", "reason", "provisional", "stale"),
)


def news(
    connection: Connection,
    run_id: int,
    channel_name: str | None,
    *,
    after_s: float | None,
    seen: str | None,
    most_points: int,
) -> Facts:
    """The points after `after_s`; and the run's details, unless `seen` is their version."""
    channel = chromatograms.channel_of(connection, run_id, channel_name)
    if after_s is None:
        time_s, signal = points.load(connection, channel.id)
    else:
        time_s, signal = tails.after(connection, channel.id, after_s)
    details = _details(connection, channel)
    version = hashlib.sha256(json.dumps(details, default=str).encode()).hexdigest()[:16]
    return {
        **Window(None, None, most_points).thinned(time_s, signal),
        "version": version,
        "details": None if version == seen else details,
    }


def latest_results(connection: Connection, instrument: str) -> Facts:
    """Those of the newest air run, or else of any type. Flushes and cut runs do not count."""
    run, result = schema.runs.c, schema.results.c
    fit = select(run.id).filter_by(instrument=instrument, state=runs.State.COMPLETE, flush=False)
    recent = fit.order_by(run.id.desc())
    measured = select(result.run_id).where(result.run_id.in_(recent.limit(RUNS_BACK)))
    newest = measured.order_by(result.run_id.desc()).limit(1)
    run_id = connection.scalar(newest.where(result.type == "air")) or connection.scalar(newest)
    if run_id is None:
        return {"run": None, "results": []}
    found = query.series(connection, query.Selection(run=run_id), _OF_A_RESULT)
    return {"run": _run(connection, run_id), "results": list(query.rows(found))}


def _run(connection: Connection, run_id: int) -> Facts:
    (run,) = query_runs.typed(connection, [runs.get(connection, run_id)])
    return {name: fact for name, fact in vars(run).items() if name != "points"}


def _details(connection: Connection, channel: StoredChannel) -> Facts:
    run = _run(connection, channel.run_id)
    series = noise_log.Series(run["instrument"], channel.name, channel.unit, channel.rate_hz)
    log = schema.noise_log
    norms = select(log.c.norm).filter_by(**vars(series)).order_by(log.c.day.desc())
    noise = channel.noise if channel.monitor_noise is None else channel.monitor_noise
    earlier = noise_log.last_readings(connection, series, 1) if noise is None else []
    return {
        "run": run,
        "channels": [each.name for each in channels.of_run(connection, channel.run_id)],
        "channel": channel.name,
        "unit": channel.unit,
        "noise": earlier[0] if earlier else noise,
        "noise_is_earlier": bool(earlier),  # without a monitor, a run's own comes at its end
        "noise_norm": connection.scalar(norms.limit(1)),
        "gaps": [gap._asdict() for gap in points.load_gaps(connection, channel.id)],
        "peaks": [peak.to_dict() for peak in peaks.load(connection, channel.id)],
    }
