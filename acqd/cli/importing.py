"""`acqd import`: runs from files into the database."""

import re
import shlex
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from acqd.cli.options import (
    ConfigOption,
    DecimalOption,
    RateOption,
    StationDbOption,
    TimeUnitOption,
    database_of,
    hints_of,
)
from acqd.cli.output import complain
from acqd.errors import InputError

if TYPE_CHECKING:
    from acqd.archive.importing import Imported

NAMES_SHOWN = 5  # of files that were passed over


def import_runs(
    paths: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE...",
            help="Runs, or folders of them, as ANDI/AIA, CSV, Varian, or mzML.",
            readable=False,
        ),
    ],
    instrument: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Whose series the runs join; by default 'import'."),
    ] = None,
    pattern: Annotated[
        str | None,
        typer.Option(
            metavar="REGEX",
            help="Finds the groups type, port, date and time in a sample's or a file's name.",
        ),
    ] = None,
    rate_hz: RateOption = None,
    time_unit: TimeUnitOption = None,
    decimal: DecimalOption = None,
    config: ConfigOption = None,
    db: StationDbOption = None,
) -> None:
    """Put recorded runs into the database. Importing a run twice adds nothing.

    Time (UTC), type and port come from a name such as 080924.0846.std.5.csv or 080924.0846.5.csv,
    or else from the file and its sample name. Then `acqd reprocess` derives the results.

    Example: acqd import runs/ --db station.db
    """
    from acqd.archive import run_files
    from acqd.archive.importing import import_files
    from acqd.cli.progress import progress_bar
    from acqd.store.database import Database

    _check_instrument(instrument)
    hints = hints_of(rate_hz, time_unit, decimal)
    compiled = _compile(pattern)
    path = database_of(config, db)
    found = run_files.find(paths, compiled)
    for problem in found.problems:
        complain(problem)
    if not found.runs:
        raise typer.Exit(1)
    _name_others(found.others, path)
    with Database(path) as database, progress_bar() as progress:
        done = import_files(
            database,
            found.runs,
            instrument,
            compiled,
            hints=hints,
            refused=complain,
            progress=progress,
        )
    refused = len(found.runs) - len(done)
    _summarise(done, refused, path)
    if refused or found.problems:
        raise typer.Exit(1)


def _check_instrument(name: str | None) -> None:
    from acqd.station.config import NAME, NAME_RULE
    from acqd.store.outbox import REPLAY

    if name is not None and (name == REPLAY or not NAME.fullmatch(name)):
        cause = "that name is kept for acqd replay" if name == REPLAY else NAME_RULE
        raise typer.BadParameter(cause, param_hint="--instrument")


def _compile(pattern: str | None) -> re.Pattern[str] | None:
    from acqd.archive.run_names import compile_pattern

    try:
        return None if pattern is None else compile_pattern(pattern)
    except InputError as error:
        raise typer.BadParameter(str(error), param_hint="--pattern") from error


def _name_others(others: list[Path], database: Path) -> None:
    """The database and its companion files are no news."""
    if names := [path.name for path in others if not path.name.startswith(database.name)]:
        more = f" and {len(names) - NAMES_SHOWN} more" if len(names) > NAMES_SHOWN else ""
        complain(f"Passed over, as not runs: {', '.join(names[:NAMES_SHOWN])}{more}")


def _summarise(done: list["Imported"], refused: int, database: Path) -> None:
    added = [each.run for each in done if each.added]
    parts = [f"Imported {_runs(len(added))}"]
    if added:
        first, last = (pick(run.started for run in added) for pick in (min, max))
        span = f"{first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M} UTC"
        parts[0] += f" of instrument {added[0].instrument}, {span}"
    known = Counter(each.run.instrument for each in done if not each.added)
    parts += [f"{count} already there (instrument {name})" for name, count in known.items()]
    parts += [f"{refused} refused"] if refused else []
    print("; ".join(parts) + ".")
    if bare := sum(run.type is None and run.port is None for run in added):
        complain(
            f"No type or port was found for {_runs(bare)}, which can get no concentration; "
            "see --pattern in `acqd import --help`."
        )
    if repeats := [run.name for run in added if "-" in run.name]:
        complain(
            f"{_runs(len(repeats))} began in the same minute as another, such as {repeats[0]}; "
            "if that is one injection in two formats, flag one of them."
        )
    if added:
        print(f"Results are stale until you run: acqd reprocess --db {shlex.quote(str(database))}")


def _runs(count: int) -> str:
    return f"{count} run{'' if count == 1 else 's'}"
