"""`acqd check`: try a station without acquiring."""

from pathlib import Path
from typing import Annotated

import typer

from acqd.cli.options import FormatOption, StationDbOption
from acqd.cli.output import Format, print_rows


def check(
    config: Annotated[Path, typer.Option(metavar="FILE", help="The station file.")],
    db: StationDbOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Try the configuration, the database, every link and valve, and the broker.

    No valve is moved, and the devices of a running daemon are skipped. It exits 1 if a check fails.

    Example: acqd check --config station.toml
    """
    import asyncio

    from acqd.station.checking import Result, check_station

    findings = asyncio.run(check_station(config, db))
    print_rows([finding._asdict() for finding in findings], form)
    if any(finding.result is Result.FAILED for finding in findings):
        raise typer.Exit(1)
