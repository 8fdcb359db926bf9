"""Copying a database file and proving the copy sound. Nothing here migrates or alters a source."""

import os
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from sqlalchemy.exc import DBAPIError

from acqd.errors import InputError
from acqd.store import codec, engines, scan_codec, scans
from acqd.store.database import WAIT_S
from acqd.store.errors import DamagedChunkError, StoreError
from acqd.store.migrations import APPLICATION_ID, REVISIONS

# 4 MB. Each step is flushed, so the daemon's next commit never queues behind gigabytes of copy.
STEP_PAGES = 1024


@contextmanager
def reading(path: Path) -> Iterator[sqlite3.Connection]:
    """One unchanging view of an acqd database, which no writer waits for."""
    if not os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises in a closed folder)
        raise InputError(f"{path}: no such database, or no permission to look there")
    engine = engines.reader(path.resolve(), WAIT_S)
    try:
        with engine.begin() as wrapped:
            connection = wrapped.connection.driver_connection
            assert isinstance(connection, sqlite3.Connection)
            _check_ours(connection, path)
            yield connection
    except (sqlite3.Error, DBAPIError) as error:
        raise StoreError(f"{path}: {getattr(error, 'orig', error)}") from error
    finally:
        engine.dispose()


def _check_ours(connection: sqlite3.Connection, path: Path) -> None:
    if connection.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
        raise InputError(f"{path}: not an acqd database; name another file")
    if connection.execute("SELECT version_num FROM alembic_version").fetchone()[0] not in REVISIONS:
        raise InputError(f"{path}: written by a newer version of acqd; upgrade acqd")


def copy_verified(source: Path, target: Path, *, reserve_bytes: int) -> None:
    """Write a single, checked file to `target`, leaving `reserve_bytes` free on its disk."""
    with reading(source) as original:
        page_bytes = original.execute("PRAGMA page_size").fetchone()[0]
        pages = original.execute("PRAGMA page_count").fetchone()[0]
        _require_room(target.parent, pages * page_bytes, reserve_bytes)
        with target.open("wb") as file, closing(sqlite3.connect(target)) as copy:

            def after_step(_status: int, remaining: int, _total: int) -> None:
                os.fsync(file.fileno())
                _require_room(target.parent, remaining * page_bytes, reserve_bytes)

            try:
                copy.execute("PRAGMA journal_mode = OFF")
                original.backup(copy, pages=STEP_PAGES, progress=after_step)
            except sqlite3.Error as error:
                raise StoreError(f"{source}: cannot copy it to {target.parent}: {error}") from error
    try:
        with closing(sqlite3.connect(target)) as copy:
            copy.execute("PRAGMA journal_mode = DELETE")  # readable on read-only media
            fault = _first_fault(copy)
    except sqlite3.Error as error:
        fault = str(error)
    if fault:
        raise StoreError(f"{source}: its copy is damaged, so nothing was changed: {fault}")


def _first_fault(connection: sqlite3.Connection) -> str | None:
    if (verdict := connection.execute("PRAGMA integrity_check(1)").fetchone()[0]) != "ok":
        return " ".join(verdict.split())
    if orphan := connection.execute("PRAGMA foreign_key_check").fetchone():
        return f"row {orphan[1]} of {orphan[0]} refers to a missing row of {orphan[2]}"
    # SQLite checks its own structure, but not the bytes of the points.
    for chunk_id, kind, data in connection.execute("SELECT id, kind, data FROM chunks"):
        decode = scan_codec.decode if kind in scans.KINDS else codec.decode
        try:
            decode(data)
        except DamagedChunkError as error:
            return f"chunk {chunk_id}: {error}"
    return None


def _require_room(folder: Path, needed_bytes: int, reserve_bytes: int) -> None:
    free_bytes = shutil.disk_usage(folder).free
    if free_bytes < needed_bytes + reserve_bytes:
        raise StoreError(
            f"{folder}: {free_bytes / 1e6:.0f} MB are free, but the copy needs "
            f"{needed_bytes / 1e6:.0f} MB and must leave {reserve_bytes / 1e6:.0f} MB; "
            "move old backups away, or use a larger disk"
        )


def continues(later: sqlite3.Connection, earlier: sqlite3.Connection) -> bool:
    """Whether `later` holds every run of `earlier`, as a later state of one database does."""
    query = "SELECT id, instrument, started FROM runs"
    return set(earlier.execute(query)) <= set(later.execute(query))


def flush(path: Path) -> None:
    """Make a file's content, or a folder's names, outlast a power cut."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def hand_over(path: Path, like: Path) -> None:
    """Give what root made to the owner of `like`, or the daemon could not use it."""
    if os.geteuid() == 0:
        owner = like.stat()
        if owner.st_uid != path.lstat().st_uid:
            os.chown(path, owner.st_uid, owner.st_gid, follow_symlinks=False)
