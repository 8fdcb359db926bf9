"""`acqd noise`: the daily noise log."""

from typing import Annotated

import typer

from acqd.cli.options import ConfigOption, FormatOption, StationDbOption, database_of
from acqd.cli.output import Format, complain, print_rows

FIGURES = ("median", "lowest", "highest", "norm")
COLUMNS = ("day", "instrument", "channel", "rate_hz", "runs", *FIGURES, "unit")


def noise(
    instrument: Annotated[
        str | None, typer.Option("--instrument", metavar="NAME", help="Only this instrument's.")
    ] = None,
    last: Annotated[
        int | None,
        typer.Option("--last", metavar="N", min=1, max=10**9, help="Only the newest N days."),
    ] = None,
    config: ConfigOption = None,
    db: StationDbOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """List each channel's noise day by day, with the norm that it was compared with.

    Noise is the RMS of the baseline's slope. Days are in UTC.

    Example: acqd noise --config station.toml --last 14
    """
    from acqd.store import noise_log
    from acqd.store.database import Database

    path = database_of(config, db)
    with Database(path, create=False) as database, database.read() as connection:
        days = noise_log.listing(connection, instrument=instrument, last=last)
    rows = []
    for each in days:
        row = {**vars(each), **vars(each.series), "day": each.day.isoformat()}
        row["unit"] = f"{each.series.unit or 'units'}/s"
        if form is Format.TABLE:  # noise is known to a few per cent at best
            row |= {name: float(f"{row[name]:.3g}") for name in FIGURES if row[name]}
        rows.append({name: row[name] for name in COLUMNS})
    print_rows(rows, form, COLUMNS)
    if not days:
        complain(f"{path}: no noise is logged" + (f" for {instrument}" if instrument else ""))
