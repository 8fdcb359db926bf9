"""`acqd runs`: the runs in the database."""

from typing import Annotated

import typer

from acqd.cli.options import ConfigOption, FormatOption, StationDbOption, database_of
from acqd.cli.output import Format, complain, print_rows

TABLE_COLUMNS = ("id", "instrument", "name", "state", "started", "type", "port", "points", "sample")


def runs(
    config: ConfigOption = None,
    db: StationDbOption = None,
    instrument: Annotated[
        str | None, typer.Option("--instrument", metavar="NAME", help="Only this instrument's.")
    ] = None,
    last: Annotated[
        int | None, typer.Option("--last", metavar="N", min=1, max=10**9, help="Only the newest N.")
    ] = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """List the stored runs, oldest first.

    Example: acqd runs --db station.db --last 20
    """
    from dataclasses import fields

    from acqd.archive.query_runs import typed
    from acqd.store import runs as stored_runs
    from acqd.store.database import Database

    db = database_of(config, db)
    with Database(db, create=False) as database, database.read() as connection:
        found = typed(connection, stored_runs.listing(connection, instrument=instrument, last=last))
    every_column = [field.name for field in fields(stored_runs.Run)]
    if form is Format.TABLE:
        rows = [{**vars(run), "flush": "yes" if run.flush else None} for run in found]
        print_rows(rows, form, TABLE_COLUMNS + ("flush",) * any(run.flush for run in found))
    else:
        print_rows(map(vars, found), form, every_column)
    if not found:
        complain(f"{db}: no runs" + (f" of the instrument {instrument}" if instrument else ""))
