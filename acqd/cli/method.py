"""`acqd method`: the methods that stored runs are integrated with."""

from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from acqd.cli.changing import InstrumentOption, ReasonOption, reading, report, writing
from acqd.cli.options import ConfigOption, FormatOption, StationDbOption
from acqd.cli.output import Format, complain, print_rows
from acqd.cli.times import time_argument
from acqd.errors import InputError

_Run = Annotated[
    str | None, typer.Option("--run", metavar="RUN", help="For this one run, by its id or name.")
]


def add(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A method in TOML.")],
    since: Annotated[
        datetime | None,
        typer.Option("--from", metavar="TIME", parser=time_argument, help="From this time on."),
    ] = None,
    run: _Run = None,
    instrument: InstrumentOption = None,
    reason: ReasonOption = None,
    config: ConfigOption = None,
    db: StationDbOption = None,
) -> None:
    """Add a method for stored runs.

    Without --from or --run it applies to all runs that have no dated one. With --run, a file of
    only [[moves]] moves peak boundaries and keeps the rest of that run's method.

    Example: acqd method add method.toml --from 2024-09-24 --reason "new column"
    """
    from acqd.archive import methods, trail
    from acqd.integration.method import Method
    from acqd.store import runs

    if run is not None and (since or instrument):
        raise typer.BadParameter("--run goes with neither --from nor --instrument")
    method, author = Method.load(file), trail.local_author(reason)
    with writing(config, db, create=run is None) as connection:
        if run is None:
            outcome = methods.add(connection, method, author, since=since, instrument=instrument)
        else:
            outcome = methods.add_for_run(connection, method, runs.find(connection, run).id, author)
    report(outcome)


def listing(
    config: ConfigOption = None, db: StationDbOption = None, form: FormatOption = Format.TABLE
) -> None:
    """List the methods in force, and the runs that each applies to.

    Example: acqd method list
    """
    from acqd.archive import methods

    with reading(config, db) as connection:
        found = methods.listing(connection)
    columns = ["version", "instrument", "from", "run"]
    print_rows((dict(zip(columns, each, strict=True)) for each in found), form, columns)
    if not found:
        complain("No method has been added; each run keeps the one it was acquired with.")


def show(
    version: Annotated[
        int | None,
        typer.Argument(metavar="[VERSION]", min=1, max=2**63 - 1, help="From `acqd method list`."),
    ] = None,
    run: _Run = None,
    config: ConfigOption = None,
    db: StationDbOption = None,
) -> None:
    """Print a method as TOML: a version, a run's, or the only one in force.

    Example: acqd method show --run 12 > method.toml
    """
    from acqd.archive import methods
    from acqd.store import methods as versions
    from acqd.store import runs

    if version and run is not None:
        raise typer.BadParameter("give a version or --run, not both")
    with reading(config, db) as connection:
        if run is not None:
            version = methods.version_of(connection, runs.find(connection, run).id)
            if version is None:
                raise InputError(f"run {run} has no method, and is tuned; see `acqd method add`")
        print(versions.get(connection, version or methods.only_version(connection)), end="")
