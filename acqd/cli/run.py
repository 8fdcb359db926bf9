"""`acqd run`: the daemon."""

from pathlib import Path
from typing import Annotated

import typer

from acqd.cli.options import StationDbOption
from acqd.cli.serving import serve


def run(
    config: Annotated[Path, typer.Option(metavar="FILE", help="The station file.")],
    db: StationDbOption = None,
) -> None:
    """Acquire from a station's instruments, detect peaks, store and publish them.

    It ends on SIGTERM or Ctrl-C, or when no instrument has a further run to give. SIGHUP reads
    methods and sequences again, for the next run.

    Example: acqd run --config station.toml
    """
    from dataclasses import replace

    from acqd.station.config import load_config

    station = load_config(config)
    serve(replace(station, database=db or station.database)).check()
