"""What one change did, line by line."""

import json
from difflib import ndiff

from sqlalchemy import Connection

from acqd.archive import records_keys as keys
from acqd.archive import trail
from acqd.archive.records_keys import Kind
from acqd.store import changes, methods
from acqd.store.changes import Item


def differences(connection: Connection, change_id: int) -> list[tuple[str, str]]:
    """Pairs of "removed" or "added" and a line."""
    words = {"-": "removed", "+": "added"}
    return [
        (words[line[0]], line[2:])
        for item in changes.items_of(connection, trail.get(connection, change_id).id)
        for line in ndiff(
            _lines(connection, item, item.before), _lines(connection, item, item.after)
        )
        if line[0] in words and line[2:]
    ]


def _lines(connection: Connection, item: Item, value: str | None) -> list[str]:
    if value is None:
        return []
    if item.kind == Kind.POINT_FLAG:
        run_id, compound = keys.read_point(item.key)
        return [f"run {run_id} {compound or 'all'} {value}"]
    if item.kind == Kind.RANGE_FLAG:
        return [" ".join(json.loads(value)[1:])]
    if item.kind in (Kind.METHOD, Kind.RUN_METHOD):
        value = methods.get(connection, int(value))
    return [" ".join(line.split()) for line in value.splitlines()]  # whatever the columns' widths
