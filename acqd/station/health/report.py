"""How a station is: what its daemon says, and what its database and disk show without it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from acqd.errors import AcqdError
from acqd.station import control
from acqd.station.announcer import STATION, Alarm
from acqd.station.health.settings import HealthSettings
from acqd.station.health.station_health import disk_problem, free_mb
from acqd.store import alarms, outbox, runs
from acqd.store.database import Database

# These follow an order, but one that is forgotten costs as many runs as a fault.
HELD = ("paused", "stopping", "stopped")


@dataclass
class Report:
    database: str
    station: str | None = None  # its name, which only the daemon knows
    daemon: str = "running"  # or "down", or "unreachable"
    problems: list[str] = field(default_factory=list)
    instruments: dict[str, dict[str, Any]] = field(default_factory=dict)
    alarms: list[dict[str, Any]] = field(default_factory=list)
    backlog: int | None = None  # None where it could not be read
    free_mb: float | None = None


def report(path: Path, settings: HealthSettings | None) -> Report:
    """Without `settings`, a running daemon's own alarm judges the disk."""
    found = Report(str(path))
    live = _ask(path, found)
    found.station = live.get("station")
    stored = _read(path, found)
    found.alarms = _alarms(stored, live)
    for name, entry in live.get("instruments", {}).items():
        known = {key: value for key, value in entry.items() if key != "alarms"}
        found.instruments[name] = {"last_run": None, **found.instruments.get(name, {}), **known}
    found.problems += _live_problems(live)
    found.problems += ["{instrument}: {alarm} alarm: {message}".format(**a) for a in found.alarms]
    if found.free_mb is not None and (settings or not live):
        problem = disk_problem(found.free_mb, path.resolve(), settings or HealthSettings())
        if problem and all(each["alarm"] != Alarm.DISK for each in found.alarms):
            found.problems.append(problem)
    return found


def _ask(path: Path, found: Report) -> Mapping[str, Any]:
    try:
        return control.ask(path, "status")
    except control.NotRunning:
        found.daemon = "down"
        found.problems.append("no daemon runs on this database; start it with acqd run")
    except AcqdError as error:
        found.daemon = "unreachable"
        found.problems.append(str(error))
    return {}


def _read(path: Path, found: Report) -> list[alarms.Standing]:
    try:
        with Database(path, create=False) as database, database.read() as connection:
            found.free_mb = round(free_mb(database.path), 1)
            found.backlog = outbox.backlog(connection)
            for run in runs.latest(connection):
                found.instruments[run.instrument] = {"last_run": vars(run)}
            return alarms.standing(connection)
    except (AcqdError, OSError) as error:
        found.problems.append(str(error))
        return []


def _alarms(stored: list[alarms.Standing], live: Mapping[str, Any]) -> list[dict[str, Any]]:
    """The daemon comes first, since a full disk keeps its alarms from the database."""
    if not live:
        return [each._asdict() for each in stored]
    raised = {(each.instrument, each.alarm): each.raised for each in stored}
    return [
        {"instrument": name, "alarm": alarm, "message": text, "raised": raised.get((name, alarm))}
        for name, entry in [(STATION, live), *live["instruments"].items()]
        for alarm, text in entry.get("alarms", {}).items()
    ]


def _live_problems(live: Mapping[str, Any]) -> Iterator[str]:
    if live.get("broker_connected") is False:
        yield f"events do not reach the broker: {live['broker_error'] or 'still connecting'}"
    for name, entry in live.get("instruments", {}).items():
        if entry["state"] in HELD:
            yield f"{name} is {entry['state']}; go on with acqd resume"
