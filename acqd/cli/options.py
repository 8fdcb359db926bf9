"""Options that several commands share. A command gives the default: `db: DbOption = DEFAULT_DB`."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from acqd.cli.output import Format
from acqd.errors import InputError

if TYPE_CHECKING:
    from acqd.formats.hints import Hints

DEFAULT_DB = Path("acqd.db")

FormatOption = Annotated[
    Format, typer.Option("--format", help="How to print results; json is one object a line.")
]
DbOption = Annotated[Path, typer.Option("--db", metavar="PATH", help="The database.")]
# A command on a station takes both of these, defaulting to None, and calls `database_of`.
ConfigOption = Annotated[
    Path | None, typer.Option("--config", metavar="FILE", help="The station file.")
]
StationDbOption = Annotated[
    Path | None, typer.Option("--db", metavar="PATH", help="A database instead of the station's.")
]
MethodOption = Annotated[
    Path | None,
    typer.Option(
        "--method", metavar="FILE", help="A method in TOML. What it leaves unset is derived."
    ),
]
# Text rather than paths, so that results name each file exactly as it was given.
FilesArgument = Annotated[
    list[str], typer.Argument(metavar="FILE...", help="Runs, as ANDI/AIA, CSV, Varian, or mzML.")
]


class TimeUnit(StrEnum):
    S = "s"
    MIN = "min"
    MS = "ms"
    H = "h"


class DecimalMark(StrEnum):
    POINT = "point"
    COMMA = "comma"


# A command that reads traces takes these three, defaulting to None, and calls `hints_of`.
RateOption = Annotated[
    float | None,
    typer.Option("--rate", metavar="HZ", help="Points a second, for a text table without times."),
]
TimeUnitOption = Annotated[
    TimeUnit | None,
    typer.Option(
        "--time-unit", case_sensitive=False, help="For a text table whose header names none."
    ),
]
DecimalOption = Annotated[
    DecimalMark | None,
    typer.Option(
        "--decimal", case_sensitive=False, help="A text table's mark, where 1,234 may be either."
    ),
]


def hints_of(
    rate_hz: float | None, time_unit: TimeUnit | None, decimal: DecimalMark | None
) -> "Hints":
    from acqd.formats.hints import Hints

    try:
        return Hints(rate_hz, time_unit, decimal)
    except InputError as error:
        raise typer.BadParameter(str(error), param_hint="--rate") from error


def database_of(config: Path | None, db: Path | None) -> Path:
    """`--db`, or else the station's database, or else the default.

    Only the one key is read, so that a faulty method or a missing password stops no command.
    """
    if db or not config:
        return db or DEFAULT_DB
    from acqd.validation import load_toml

    name = load_toml(config).get("database", str(DEFAULT_DB))
    if not name or not isinstance(name, str):
        raise InputError(f'{config}: database is {name!r}; it should be a path, such as "acqd.db"')
    return config.parent / name
