"""Who is acquiring into a database: one daemon at most, and any number of replays.

The system frees a lock when its process dies, so a running run whose lock is free has been cut.
"""

import fcntl
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from acqd.store.errors import StoreError

PATIENCE_S = 0.5  # whoever only asks whether a lock is held has it for an instant
POLL_S = 0.01
TAKEN = "another acqd daemon runs on this database; stop it, or name another database"


def is_held(database: Path) -> bool:
    """Whether a daemon runs on this database. It creates no file."""
    return _is_taken(_path(database, "station"), fcntl.LOCK_SH)


def is_replaying(database: Path) -> bool:
    return _is_taken(_path(database, "replay"), fcntl.LOCK_EX)


@contextmanager
def held(database: Path) -> Iterator[None]:
    """Be the database's daemon."""
    with _locked(_path(database, "station"), fcntl.LOCK_EX, f"{database}: {TAKEN}"):
        yield


@contextmanager
def replaying(database: Path) -> Iterator[None]:
    path = _path(database, "replay")
    with _locked(path, fcntl.LOCK_SH, f"{path}: another program holds this lock; try again"):
        yield


def note_name(database: Path, station: str | None) -> None:
    """Leave the name that the daemon publishes under, for a replay that ends its cut runs."""
    if noted_name(database) != station:
        _path(database, "station").write_text(station or "", encoding="utf-8")


def noted_name(database: Path) -> str | None:
    try:
        return _path(database, "station").read_text(encoding="utf-8", errors="ignore") or None
    except FileNotFoundError:
        return None


def _path(database: Path, role: str) -> Path:
    return Path(f"{database.resolve()}-{role}")


@contextmanager
def _locked(path: Path, mode: int, refusal: str) -> Iterator[None]:
    try:
        descriptor = os.open(path, os.O_RDONLY | os.O_CREAT, 0o666)
    except OSError as error:
        raise _unopened(path, error) from error
    try:
        deadline = time.monotonic() + PATIENCE_S
        while not _try_lock(descriptor, mode):
            if time.monotonic() > deadline:
                raise StoreError(refusal)
            time.sleep(POLL_S)
        yield
    finally:
        os.close(descriptor)


def _is_taken(path: Path, mode: int) -> bool:
    try:
        with path.open("rb") as file:
            return not _try_lock(file.fileno(), mode)
    except (FileNotFoundError, NotADirectoryError):
        return False
    except OSError as error:
        raise _unopened(path, error) from error


def _try_lock(descriptor: int, mode: int) -> bool:
    try:
        fcntl.flock(descriptor, mode | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def _unopened(path: Path, error: OSError) -> StoreError:
    return StoreError(f"{path}: cannot open the lock file: {error.strerror}")
