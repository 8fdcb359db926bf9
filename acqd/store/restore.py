"""Putting a backup in the place of a database."""

import sqlite3
import tempfile
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from acqd.errors import InputError
from acqd.store import snapshot, station_lock
from acqd.store.counters import carry_forward
from acqd.store.database import WAIT_S
from acqd.store.errors import StoreError
from acqd.store.writer_lock import WriterLock

# The database moves first: SQLite discards a log that has no database, but not the reverse.
_PARTS = ("", "-wal", "-shm", "-journal")


@dataclass(frozen=True)
class Restored:
    replaced: Path | None  # where the earlier database now lies
    next_run: int


def restore(backup: Path, database: Path) -> Restored:
    """Replace `database` by a verified copy of `backup`. Nothing is deleted."""
    database = database.resolve()
    if backup.resolve() == database:
        raise InputError(f"{backup}: this is the database itself; name a backup")
    if not database.parent.is_dir():
        raise InputError(f"{database}: the folder {database.parent} does not exist")
    partial = database.with_name(f".{database.name}.restoring")
    if station_lock.is_held(database) or station_lock.is_replaying(database):
        raise StoreError(f"{database}: a daemon or replay is using it; stop that first")
    with station_lock.held(database), WriterLock(database).held(WAIT_S):
        try:
            for lock in ("station", "lock", "queue"):
                snapshot.hand_over(Path(f"{database}-{lock}"), database.parent)
            partial.unlink(missing_ok=True)
            snapshot.copy_verified(backup, partial, reserve_bytes=0)
            next_run = carry_forward(partial, database)
            snapshot.hand_over(partial, database.parent)
            snapshot.flush(partial)
            replaced = _set_aside(database)
            partial.rename(database)
            snapshot.flush(database.parent)
        except (OSError, sqlite3.Error) as error:
            raise StoreError(f"{database}: cannot restore it: {error}") from error
        finally:
            partial.unlink(missing_ok=True)
    return Restored(replaced, next_run)


def _set_aside(database: Path) -> Path | None:
    """Move the database and its log into a new folder, where they still belong together."""
    parts = [part for ending in _PARTS if (part := Path(f"{database}{ending}")).exists()]
    if not parts:
        return None
    prefix = f"replaced-{datetime.now(UTC):%Y%m%dT%H%M%SZ}-"
    folder = Path(tempfile.mkdtemp(prefix=prefix, dir=database.parent))
    snapshot.hand_over(folder, database.parent)
    for part in parts:
        part.rename(folder / part.name)
    snapshot.flush(folder)
    snapshot.flush(database.parent)
    return folder / database.name
