"""Options that several commands share. A command gives the default: `db: DbOption = DEFAULT_DB`."""

from pathlib import Path
from typing import Annotated

import typer

from acqd.cli.output import Format

DEFAULT_DB = Path("acqd.db")

FormatOption = Annotated[
    Format, typer.Option("--format", help="How to print results; json is one object a line.")
]
DbOption = Annotated[Path, typer.Option("--db", metavar="PATH", help="The database.")]
MethodOption = Annotated[
    Path | None,
    typer.Option(
        "--method", metavar="FILE", help="A method in TOML. What it leaves unset is derived."
    ),
]
# Text rather than paths, so that results name each file exactly as it was given.
FilesArgument = Annotated[
    list[str], typer.Argument(metavar="FILE...", help="Chromatograms, as ANDI/AIA or CSV.")
]
