"""`acqd init`: a station to start from."""

import shlex
from pathlib import Path
from typing import Annotated

import typer


def init(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="Where to write; it is made if missing.")
    ] = Path(),
) -> None:
    """Write a commented station and method to start from. They run as they are, on the simulator.

    The folder service/ gets the systemd units, their installer and the broker's settings. Nothing
    is ever overwritten.

    Example: acqd init my-station
    """
    from acqd.station.starter import METHOD, SERVICE, STATION, write_starter

    write_starter(folder)
    station = shlex.quote(str(folder / STATION))
    print(f"Wrote {STATION}, {METHOD} and {SERVICE}/ in {folder.absolute()}. Try next:")
    print(f"    acqd check --config {station}")
    print(f"    acqd run --config {station}")
    print("To install acqd as a service, see:")
    print(f"    {shlex.quote(str(folder / SERVICE / 'deploy' / 'install.sh'))} --help")
