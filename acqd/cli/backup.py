"""`acqd backup` and `acqd restore`."""

from pathlib import Path
from typing import Annotated

import typer

from acqd.cli.options import ConfigOption, FormatOption, StationDbOption, database_of
from acqd.cli.output import Format, complain, print_rows


def backup(
    config: ConfigOption = None,
    db: StationDbOption = None,
    to: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Where to; by default backups/ beside the database."),
    ] = None,
    keep: Annotated[int, typer.Option(metavar="N", min=1, help="How many copies to keep.")] = 7,
    form: FormatOption = Format.TABLE,
) -> None:
    """Copy the database while the daemon runs, verify the copy, and remove the oldest.

    Example: acqd backup --config station.toml --keep 14
    """
    from acqd.store.backup import back_up

    database = database_of(config, db)
    made = back_up(database, to or database.parent / "backups", keep)
    row = {"file": str(made.file), "bytes": made.file.stat().st_size, "removed": len(made.removed)}
    print_rows([row], form)
    for old in made.spared:
        complain(f"{old}: kept, as it may hold runs that the database lacks; move or remove it")


def restore(
    file: Annotated[Path, typer.Argument(metavar="BACKUP", help="A file from acqd backup.")],
    config: ConfigOption = None,
    db: StationDbOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Put a backup in the place of the database, which is kept. Stop the daemon first.

    Example: acqd restore backups/acqd-00012-20250304T023000Z.db --config station.toml
    """
    from acqd.store.restore import restore as restore_file

    database = database_of(config, db)
    done = restore_file(file, database)
    row = {
        "database": str(database),
        "replaced": done.replaced and str(done.replaced),
        "next_run": done.next_run,
    }
    print_rows([row], form)
