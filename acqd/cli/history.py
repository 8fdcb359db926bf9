"""`acqd history` and `acqd undo`: the trail of changes."""

from typing import Annotated

import typer

from acqd.cli.changing import ReasonOption, reading, report, writing
from acqd.cli.options import ConfigOption, FormatOption, StationDbOption
from acqd.cli.output import Format, complain, print_rows

_Change = Annotated[int | None, typer.Argument(metavar="[CHANGE]", help="A change's id.")]
_COLUMNS = ("id", "time", "user", "undone_by", "summary", "reason")


def history(
    change: _Change = None,
    config: ConfigOption = None,
    db: StationDbOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """List the changes to methods, logs and flags, or the lines that one of them changed.

    Example: acqd history
    """
    from acqd.archive import trail, trail_details
    from acqd.store import changes

    with reading(config, db) as connection:
        if change is not None:
            lines = trail_details.differences(connection, change)
            print_rows(({"action": action, "line": line} for action, line in lines), form)
            return
        found = changes.listing(connection)
    undone = trail.undone_by(found)
    print_rows(({**vars(each), "undone_by": undone.get(each.id)} for each in found), form, _COLUMNS)
    if not found:
        complain("No changes yet.")


def undo(
    change: _Change = None,
    reason: ReasonOption = None,
    config: ConfigOption = None,
    db: StationDbOption = None,
) -> None:
    """Undo a change, by default the last. The undo is recorded, and can itself be undone.

    Example: acqd undo 7 --reason "wrong tank"
    """
    from acqd.archive import trail

    with writing(config, db, create=False) as connection:
        done = trail.undo(connection, change, trail.local_author(reason))
    report(trail.Outcome(done))
