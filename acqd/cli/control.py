"""`acqd pause`, `resume` and `stop`: orders to the running daemon."""

from pathlib import Path
from typing import Annotated

import typer

from acqd.cli.options import DEFAULT_DB, FormatOption
from acqd.cli.output import Format, print_rows

InstrumentArgument = Annotated[
    str | None, typer.Argument(metavar="[INSTRUMENT]", help="One instrument; all if left out.")
]
ConfigOption = Annotated[
    Path | None, typer.Option("--config", metavar="FILE", help="The daemon's station file.")
]
DaemonDbOption = Annotated[
    Path | None, typer.Option("--db", metavar="PATH", help="The daemon's database.")
]


def pause(
    instrument: InstrumentArgument = None,
    config: ConfigOption = None,
    db: DaemonDbOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Hold the sequence before its next run. A run that is going is finished.

    Example: acqd pause gc1 --config station.toml
    """
    _order("pause", instrument, config, db, form)


def resume(
    instrument: InstrumentArgument = None,
    config: ConfigOption = None,
    db: DaemonDbOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Go on after `acqd pause` or `acqd stop`.

    Example: acqd resume gc1 --config station.toml
    """
    _order("resume", instrument, config, db, form)


def stop(
    instrument: InstrumentArgument = None,
    config: ConfigOption = None,
    db: DaemonDbOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Stop after this run, and close the instrument until `acqd resume`. The daemon stays up.

    Example: acqd stop gc1 --config station.toml
    """
    _order("stop-after-run", instrument, config, db, form)


def _order(
    command: str, instrument: str | None, config: Path | None, db: Path | None, form: Format
) -> None:
    from acqd.station.control import ask

    status = ask(db or _database(config), command, instrument)
    rows = [
        {"instrument": name, "state": each["state"], "phase": each["phase"]}
        for name, each in status["instruments"].items()
        if instrument in (None, name)
    ]
    print_rows(rows, form)


def _database(config: Path | None) -> Path:
    """Only this key is read, so that a half-edited method cannot keep anyone from pausing."""
    from acqd.errors import InputError
    from acqd.validation import load_toml

    if config is None:
        return DEFAULT_DB
    name = load_toml(config).get("database", DEFAULT_DB.name)
    if not isinstance(name, str):
        raise InputError(f"{config}: database is {name!r}; it takes a path in quotes")
    return config.parent / name
