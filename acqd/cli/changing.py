"""What the commands that change records share."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from acqd.cli.options import database_of
from acqd.cli.output import complain

if TYPE_CHECKING:
    from sqlalchemy import Connection

    from acqd.archive.trail import Outcome

ReasonOption = Annotated[
    str | None, typer.Option("--reason", metavar="TEXT", help="Why, for `acqd history`.")
]
InstrumentOption = Annotated[
    str | None, typer.Option("--instrument", metavar="NAME", help="Only for this instrument.")
]


@contextmanager
def writing(config: Path | None, db: Path | None, *, create: bool) -> Iterator["Connection"]:
    from acqd.store.database import Database

    with Database(database_of(config, db), create=create) as database, database.write() as opened:
        yield opened


@contextmanager
def reading(config: Path | None, db: Path | None) -> Iterator["Connection"]:
    from acqd.store.database import Database

    with Database(database_of(config, db), create=False) as database, database.read() as opened:
        yield opened


def report(outcome: "Outcome") -> None:
    change = outcome.change
    print(
        f"Change {change.id}: {change.summary}."
        if change
        else "Nothing changed: it was so already."
    )
    for warning in outcome.warnings:
        complain(f"warning: {warning}")
