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
    from acqd.station.demo_history import History
    from acqd.station.feed import Message

MAX_DAYS = 3660  # ten years; a larger number is a slip
USUAL_DAYS = 1  # something to browse, without a long wait for the first live peak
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
    keep_running: Annotated[
        bool, typer.Option("--keep-running", help="Go on with air and standards until Ctrl-C.")
    ] = False,
) -> None:
    """Watch a simulated GC and GC/MS analyse air, here and in a browser. Nothing to configure.

    With --days, get a station's past instead: air, standards, a tank change and a few bad runs.

    Example: acqd demo --days 7 --keep-running
    """
    pace = parse_speed(speed)
    if files and (db or keep_running or not days):
        raise typer.BadParameter(
            "it goes with --days, and without --db or --keep-running", param_hint="--files"
        )
    if days and files:
        _write_files(days, files)
    elif days and not keep_running:
        _past(days, db)
    else:
        _live(db, pace, days, keep_running)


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


def _fill(days: int | None, path: Path) -> "History":
    """The usual history is there too soon to need a progress bar."""
    from acqd.cli.progress import progress_bar
    from acqd.station import demo_history
    from acqd.store.database import Database

    history = demo_history.simulate(days or USUAL_DAYS)
    with Database(path) as database, progress_bar() as progress:
        demo_history.fill(database, history, progress if days else lambda *_: None)
    return history


def _past(days: int, db: Path | None) -> None:
    from acqd.station.demo_station import GC

    path = db or Path(tempfile.mkdtemp(prefix="acqd-demo-"), "acqd.db")
    history = _fill(days, path)
    print(f"{len(history)} simulated runs of {GC}, up to now, with a tank change and 3 bad runs.")
    print(f"The database is {path}. Try next:")
    for command in TO_TRY:
        print(f"    {_acqd()} {command} --db {shlex.quote(str(path))}")
    print(f"Browse it with: {_acqd()} serve --db {shlex.quote(str(path))}")
    print("And carry the series on with a live run:")
    print(f"    {_acqd()} demo --db {shlex.quote(str(path))}")


def _prepare(db: Path | None, pace: float | None, days: int | None, endless: bool) -> Path:
    """Returns the station file. A database that exists gets no history unless that is asked for."""
    from acqd.station.demo_history import continued
    from acqd.station.demo_station import write_demo_station
    from acqd.station.private_broker import free_port

    folder = Path(tempfile.mkdtemp(prefix="acqd-demo-"))
    path = db or folder / "acqd.db"
    history = _fill(days, path) if days or not path.exists() else continued(path)
    sequence = []
    if history:
        sequence = [
            {"type": "air", "port": history.air_port},
            {"type": "std", "port": history.std_port},
        ]
    return write_demo_station(
        folder,
        pace,
        with_trap=True,
        database=db,
        sequence=sequence,
        simulator=history.simulator if history else None,
        endless=endless,
        web_port=free_port(),  # the usual one may be a real station's
    )


def _live(db: Path | None, pace: float | None, days: int | None, endless: bool) -> None:
    from acqd.station.config import load_config
    from acqd.station.web_settings import page_url

    how_fast = f"{pace:g} times real time" if pace else "full speed"
    typer.secho(
        f"A simulated GC (Varian 3800) and GC/MS (Varian 240) analyse air at {how_fast}.\n",
        bold=True,
    )
    station = _prepare(db, pace, days, endless)
    config = load_config(station)
    assert config.web is not None
    print(f"Watch it, and browse its history, at {page_url(config.web.host, config.web.port)}")
    print("Ctrl-C ends it.\n" if endless else "It ends after one run.\n", flush=True)
    printer, ends = EventPrinter(), RunEnds()

    def show(message: "Message") -> None:
        if not endless:
            ends.hear(message)
        source = "/".join(filter(None, (config.name, message.instrument)))
        printer.show(source, message.kind, message.payload)

    with ExitStack() as stack:
        # A single run at full speed is over before anyone could watch it.
        config = replace(config, broker=_start_broker(stack), page_first=pace is not None)
        outcome = serve(config, show)
    print()
    ends.print(Format.TABLE)
    print(f"\nThe database is {config.database}. Try next:")
    print(f"    {_acqd()} runs --db {shlex.quote(str(config.database))}")
    print(f"    {_acqd()} run --config {shlex.quote(str(station))}")
    print("The page has closed with the demo.")
    print(f"Open it again with: {_acqd()} serve --db {shlex.quote(str(config.database))}")
    if not endless:
        print(f"For a station that goes on: {_acqd()} demo --keep-running")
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
