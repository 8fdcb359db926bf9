"""Backups of a database in use, and their rotation."""

import fcntl
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from acqd.errors import AcqdError
from acqd.store import snapshot
from acqd.store.errors import StoreError

# What a backup leaves free on the database's own disk: weeks of points for a busy station.
RESERVE_BYTES = 1_000_000_000


@dataclass(frozen=True)
class Backup:
    file: Path
    removed: list[Path]
    spared: list[Path]  # due for removal, but they may hold runs that the new copy lacks


def back_up(database: Path, folder: Path, keep: int) -> Backup:
    """Add a verified copy to `folder`, and only then remove those beyond the newest `keep`."""
    with snapshot.reading(database):
        pass  # a wrong path is refused before any folder is made
    try:
        if not folder.exists():
            folder.mkdir()
            snapshot.hand_over(folder, database)
        with _alone_in(folder):
            earlier = _numbered_copies(database, folder)
            # The number gives the order, since a station's clock may step back.
            name = f"{max(earlier, default=0) + 1:05d}-{datetime.now(UTC):%Y%m%dT%H%M%SZ}"
            file = folder / f"{database.stem}-{name}.db"
            _write(database, file)
            due = [earlier[number] for number in sorted(earlier, reverse=True)[keep - 1 :]]
            spared = [old for old in due if not _superseded(old, file)]
            removed = [old for old in due if old not in spared]
            for old in removed:
                old.unlink()
    except OSError as error:
        raise StoreError(f"{error.filename or folder}: cannot back up: {error.strerror}") from error
    return Backup(file, removed, spared)


def _write(database: Path, file: Path) -> None:
    partial = file.with_name(f".{database.stem}.partial")  # one name, so a crash leaves just one
    same_disk = file.parent.stat().st_dev == database.stat().st_dev
    try:
        partial.unlink(missing_ok=True)
        snapshot.copy_verified(database, partial, reserve_bytes=RESERVE_BYTES if same_disk else 0)
        if same_disk:  # other media may know no owners
            snapshot.hand_over(partial, database)
        snapshot.flush(partial)
        partial.rename(file)
        snapshot.flush(file.parent)
    finally:
        partial.unlink(missing_ok=True)


def _numbered_copies(database: Path, folder: Path) -> dict[int, Path]:
    pattern = re.compile(rf"{re.escape(database.stem)}-(\d{{5,}})-\d{{8}}T\d{{6}}Z\.db")
    matches = ((pattern.fullmatch(path.name), path) for path in folder.iterdir())
    return {int(match[1]): path for match, path in matches if match}


def _superseded(old: Path, new: Path) -> bool:
    """False when the database was lost and begun again: its copies must not displace these."""
    try:
        with snapshot.reading(old) as earlier, snapshot.reading(new) as later:
            return snapshot.continues(later, earlier)
    except AcqdError:
        return False


@contextmanager
def _alone_in(folder: Path) -> Iterator[None]:
    descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise StoreError(f"{folder}: another backup is being written; wait for it") from None
        yield
    finally:
        os.close(descriptor)
