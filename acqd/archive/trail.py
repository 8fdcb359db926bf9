"""Changing records so that every change is on file and can be undone."""

import getpass
import os
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from sqlalchemy import Connection

from acqd.archive import staleness
from acqd.archive.records_keys import Kind
from acqd.errors import InputError
from acqd.store import changes, records
from acqd.store.changes import Change, Item


class Author(NamedTuple):
    user: str
    reason: str | None = None


class Outcome(NamedTuple):
    change: Change | None  # None if all was so already
    warnings: Sequence[str] = ()


def local_author(reason: str | None = None) -> Author:
    """Whoever runs this process, also through sudo."""
    try:
        return Author(os.environ.get("SUDO_USER") or getpass.getuser(), reason)
    except (KeyError, OSError):  # a container's user may have no name
        return Author(f"uid {os.getuid()}", reason)


def commit(
    connection: Connection,
    kind: Kind,
    values: Mapping[str, str | None],
    summary: str,
    author: Author,
    instrument: str | None = None,
) -> Change | None:
    """Set records, or remove them with None, as one change that affects only `instrument`."""
    old = records.of_kind(connection, kind)
    items = [Item(kind, k, old.get(k), new) for k, new in values.items() if new != old.get(k)]
    return _apply(connection, items, summary, author, instrument=instrument) if items else None


def undo(connection: Connection, change_id: int | None, author: Author) -> Change:
    """Put back what a change replaced. With None, the last that stands and is not an undo."""
    history = changes.listing(connection)
    undone = undone_by(history)
    if change_id is None:
        standing = [each.id for each in history if each.id not in undone and not each.undoes]
        if not standing:
            raise InputError("there is no change to undo")
        change_id = standing[-1]
    change = get(connection, change_id)
    if change.id in undone:
        raise InputError(
            f"change {change.id} is already undone; `acqd undo {undone[change.id]}` restores it"
        )
    if above := _above(connection, change, history):
        listed = "".join(f"\n  {each.id}: {each.summary}" for each in above)
        raise InputError(
            f"change {change.id} lies beneath later changes to the same records, which would be "
            f"lost; undo these first, in this order, or make a new change:{listed}"
        )
    items = [
        Item(item.kind, item.key, item.after, item.before)
        for item in changes.items_of(connection, change.id)
    ]
    summary = f"undo of {change.id} ({change.summary})"
    return _apply(connection, items, summary, author, undoes=change.id)


def get(connection: Connection, change_id: int) -> Change:
    for change in changes.listing(connection):
        if change.id == change_id:
            return change
    raise InputError(f"there is no change {change_id}; `acqd history` lists them")


def undone_by(history: Sequence[Change]) -> dict[int, int]:
    """The changes that are not in force, each with the undo that is."""
    undone: dict[int, int] = {}
    for change in reversed(history):
        if change.undoes and change.id not in undone:
            undone[change.undoes] = change.id
    return undone


def _above(connection: Connection, change: Change, history: Sequence[Change]) -> list[Change]:
    """Later changes to the same records, newest first. A change and its undo cancel out."""
    overlapping, undone = changes.overlapping(connection, change.id), undone_by(history)
    return [
        later
        for later in reversed(history)
        if later.id in overlapping and later.id not in undone and (later.undoes or 0) < change.id
    ]


def _apply(
    connection: Connection,
    items: Sequence[Item],
    summary: str,
    author: Author,
    *,
    instrument: str | None = None,
    undoes: int | None = None,
) -> Change:
    for kind in {item.kind for item in items}:
        records.put(connection, kind, {item.key: item.after for item in items if item.kind == kind})
    change = changes.add(
        connection, items, user=author.user, reason=author.reason, summary=summary, undoes=undoes
    )
    staleness.mark(connection, instrument)
    return change
