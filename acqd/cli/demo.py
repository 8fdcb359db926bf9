"""`acqd demo`: a simulated station, with nothing to configure."""

import shlex
import sys
import tempfile
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from acqd.cli.live import EventPrinter
from acqd.cli.output import Format, complain
from acqd.cli.run_ends import RunEnds
from acqd.cli.serving import SpeedOption, parse_speed, serve
from acqd.errors import AcqdError
from acqd.station.address import Address

if TYPE_CHECKING:
    from acqd.station.feed import Message

MAX_DAYS = 3660  # ten years; a larger number is a slip
TO_TRY = (
    "results --compound propane --type air",
    "results --compound propane --plot propane.png",
    "show 2",
    "ports show",
)
NO_BROKER = (
    "The events below are shown directly. To have them over MQTT too, install Mosquitto:\n"
    "    sudo apt install mosquitto    (on macOS: brew install mosquitto)\n"
)


def demo(
    db: Annotated[
        Path | None,
        typer.Option(metavar="PATH", help="The database; by default in a new temporary folder."),
    ] = None,
    speed: SpeedOption = "20",
    days: Annotated[
        int | None,
        typer.Option(
            metavar="N", min=1, max=MAX_DAYS, help="Fill the database with N days of history."
        ),
    ] = None,
    files: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="With --days: write the history as files to import."),
    ] = None,
) -> None:
    """Watch a simulated GC and GC/MS analyse air. There is nothing to configure.

    With --days, get a station's past instead: air, standards, a tank change and a few bad runs.

    Example: acqd demo --days 7
    """
    pace = parse_speed(speed)
    if files and (db or not days):
        raise typer.BadParameter("it goes with --days, and without --db", param_hint="--files")
    if days and files:
        _write_files(days, files)
    elif days:
        _fill(days, db)
    else:
        _live(db, pace)


def _write_files(days: int, folder: Path) -> None:
    from acqd.cli.progress import progress_bar
    from acqd.station import demo_history

    history = demo_history.simulate(days)
    with progress_bar() as progress:
        demo_history.write_files(history, folder, progress)
    print(f"{len(history)} simulated runs and their records are in {folder}. Try next:")
    print(f"    cd {shlex.quote(str(folder))}")
    for command in demo_history.STEPS:
        print(f"    {_acqd()} {command}")


def _fill(days: int, db: Path | None) -> None:
    from acqd.cli.progress import progress_bar
    from acqd.station import demo_history
    from acqd.station.demo_station import GC
    from acqd.store.database import Database

    history = demo_history.simulate(days)
    path = db or Path(tempfile.mkdtemp(prefix="acqd-demo-"), "acqd.db")
    with Database(path) as database, progress_bar() as progress:
        demo_history.fill(database, history, progress)
    print(f"{len(history)} simulated runs of {GC}, up to now, with a tank change and 3 bad runs.")
    print(f"The database is {path}. Try next:")
    for command in TO_TRY:
        print(f"    {_acqd()} {command} --db {shlex.quote(str(path))}")
    print("And carry the series on with a live run:")
    print(f"    {_acqd()} demo --db {shlex.quote(str(path))}")


def _live(db: Path | None, pace: float | None) -> None:
    from acqd.station.config import load_config
    from acqd.station.demo_history import continued
    from acqd.station.demo_station import write_demo_station

    how_fast = f"{pace:g} times real time" if pace else "full speed"
    history = continued(db) if db else None
    typer.secho(
        f"A simulated GC (Varian 3800) and GC/MS (Varian 240) analyse air at {how_fast}.\n",
        bold=True,
    )
    air = (history.air_port, history.simulator) if history else None
    folder = Path(tempfile.mkdtemp(prefix="acqd-demo-"))
    station = write_demo_station(folder, pace, with_trap=True, database=db, air=air)
    config = load_config(station)
    printer, ends = EventPrinter(), RunEnds()

    def show(message: "Message") -> None:
        ends.hear(message)
        source = "/".join(filter(None, (config.name, message.instrument)))
        printer.show(source, message.kind, message.payload)

    with ExitStack() as stack:
        config = replace(config, broker=_start_broker(stack))
        outcome = serve(config, show)
    print()
    ends.print(Format.TABLE)
    print(f"\nThe database is {config.database}. Try next:")
    print(f"    {_acqd()} runs --db {shlex.quote(str(config.database))}")
    print(f"    {_acqd()} run --config {shlex.quote(str(station))}")
    outcome.check()
    ends.check()


def _start_broker(stack: ExitStack) -> Address | None:
    from acqd.station.private_broker import PrivateBroker, find_mosquitto

    if (program := find_mosquitto()) is None:
        print(NO_BROKER)
        return None
    try:
        broker = stack.enter_context(PrivateBroker(program))
    except AcqdError as error:
        complain(f"{error}\nThe events below are shown directly.\n")
        return None
    print("Its events go to a private Mosquitto. Watch them from another terminal:")
    print(f"    {_acqd()} watch --mqtt {broker.address}\n")
    return Address(broker.host, broker.port)


def _acqd() -> str:
    """This command as another terminal finds it, where no virtual environment is active."""
    program = Path(sys.argv[0])
    return shlex.quote(str(program.absolute())) if program.name == "acqd" else "acqd"
