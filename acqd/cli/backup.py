"""`acqd backup` and `acqd restore`."""

from pathlib import Path
from typing import Annotated

import typer

from acqd.cli.options import DEFAULT_DB, FormatOption
from acqd.cli.output import Format, complain, print_rows
from acqd.errors import InputError

_Config = Annotated[
    Path | None, typer.Option("--config", metavar="FILE", help="The station, for its database.")
]
_Db = Annotated[
    Path | None, typer.Option("--db", metavar="PATH", help="The database, instead of a station's.")
]


def backup(
    config: _Config = None,
    db: _Db = None,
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

    database = _database(config, db)
    made = back_up(database, to or database.parent / "backups", keep)
    row = {"file": str(made.file), "bytes": made.file.stat().st_size, "removed": len(made.removed)}
    print_rows([row], form)
    for old in made.spared:
        complain(f"{old}: kept, as it may hold runs that the database lacks; move or remove it")


def restore(
    file: Annotated[Path, typer.Argument(metavar="BACKUP", help="A file from acqd backup.")],
    config: _Config = None,
    db: _Db = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Put a backup in the place of the database, which is kept. Stop the daemon first.

    Example: acqd restore backups/acqd-00012-20250304T023000Z.db --config station.toml
    """
    from acqd.store.restore import restore as restore_file

    database = _database(config, db)
    done = restore_file(file, database)
    row = {
        "database": str(database),
        "replaced": done.replaced and str(done.replaced),
        "next_run": done.next_run,
    }
    print_rows([row], form)


def _database(config: Path | None, db: Path | None) -> Path:
    """Only the one key is read: a faulty method or a missing password must not stop a backup."""
    from acqd.validation import load_toml

    if db or not config:
        return db or DEFAULT_DB
    name = load_toml(config).get("database", str(DEFAULT_DB))
    if not name or not isinstance(name, str):
        raise InputError(f'{config}: database is {name!r}; it should be a path, such as "acqd.db"')
    return config.parent / name
