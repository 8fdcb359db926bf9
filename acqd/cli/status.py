"""`acqd status`: whether all is well, in one screen and in the exit code."""

from pathlib import Path
from typing import TYPE_CHECKING

import typer

from acqd.cli.options import ConfigOption, FormatOption, StationDbOption, database_of
from acqd.cli.output import Format, Row, cell, print_json, print_rows

if TYPE_CHECKING:
    from acqd.station.health.report import Report
    from acqd.station.health.settings import HealthSettings


def status(
    config: ConfigOption = None, db: StationDbOption = None, form: FormatOption = Format.TABLE
) -> None:
    """Say whether all is well at a station. The exit code is 0 only if it is.

    It also works while the daemon is down or hangs.

    Example: acqd status --config station.toml
    """
    from acqd.station.health.report import report

    found = report(database_of(config, db), _health(config) if config else None)
    summary = {"ok": not found.problems, **vars(found)}
    if form is Format.JSON:
        print_json(summary)
    elif form is Format.CSV:
        columns = ("ok", "database", "daemon", "backlog", "free_mb", "problems")
        print_rows([{**summary, "problems": "; ".join(found.problems)}], form, columns)
    else:
        _print_screen(found)
    if found.problems:
        raise typer.Exit(1)


def _health(config: Path) -> "HealthSettings":
    """Only this table is read, so that neither a password nor a sound method is needed."""
    from acqd.station.health.settings import HealthSettings
    from acqd.validation import load_toml, validate

    return validate(HealthSettings, load_toml(config).get("health", {}), str(config), "health")


def _print_screen(found: "Report") -> None:
    print("Needs attention:" if found.problems else "All is well.")
    for problem in found.problems:
        print(f"  - {problem}")
    print(f"\ndaemon    {found.daemon}\ndatabase  {found.database}")
    if found.free_mb is not None:
        print(f"disk      {found.free_mb:.0f} MB free")
    if found.backlog is not None:
        print(f"outbox    {found.backlog} waiting")
    if found.instruments:
        print()
        print_rows([_row(*each) for each in sorted(found.instruments.items())], Format.TABLE)


def _row(name: str, entry: Row) -> Row:
    run = entry["last_run"] or {}
    return {
        "instrument": name,
        "state": entry.get("state"),
        "phase": entry.get("phase"),
        "last run": run.get("name"),
        "started": cell(run.get("started")),
        "run state": run.get("state"),
    }
