"""`acqd pause`, `resume` and `stop`: orders to the running daemon."""

from pathlib import Path
from typing import Annotated

import typer

from acqd.cli.options import ConfigOption, FormatOption, StationDbOption, database_of
from acqd.cli.output import Format, print_rows

InstrumentArgument = Annotated[
    str | None, typer.Argument(metavar="[INSTRUMENT]", help="One instrument; all if left out.")
]


def pause(
    instrument: InstrumentArgument = None,
    config: ConfigOption = None,
    db: StationDbOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Hold the sequence before its next run. A run that is going is finished.

    Example: acqd pause gc1 --config station.toml
    """
    _order("pause", instrument, config, db, form)


def resume(
    instrument: InstrumentArgument = None,
    config: ConfigOption = None,
    db: StationDbOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Go on after `acqd pause` or `acqd stop`.

    Example: acqd resume gc1 --config station.toml
    """
    _order("resume", instrument, config, db, form)


def stop(
    instrument: InstrumentArgument = None,
    config: ConfigOption = None,
    db: StationDbOption = None,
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

    status = ask(database_of(config, db), command, instrument)
    rows = [
        {"instrument": name, "state": each["state"], "phase": each["phase"]}
        for name, each in status["instruments"].items()
        if instrument in (None, name)
    ]
    print_rows(rows, form)
