"""One writer at a time, across threads and processes.

SQLite's own lock ends with the commit, before the checkpoint that follows it, and before 3.51.3 a
second writer in that moment can corrupt a WAL database. This lock covers both.
"""

import fcntl
import os
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from acqd.store.errors import DatabaseBusyError, StoreError

POLL_S = 0.002  # flock has no time limit of its own; this is short beside one commit


class WriterLock:
    """The system frees it when its process dies. Its files are empty and stay in place."""

    def __init__(self, database: Path) -> None:
        self._database = database
        self._threads = threading.Lock()

    @contextmanager
    def held(self, wait_s: float) -> Iterator[None]:
        deadline = time.monotonic() + wait_s
        if not self._threads.acquire(timeout=wait_s):
            raise self._busy(wait_s)
        with ExitStack() as holding:
            holding.callback(self._threads.release)
            # Whoever waits holds the queue. A batch job that writes without a pause must pass it
            # too, and so cannot take the lock again ahead of a waiting daemon.
            with self._flock("queue", deadline, wait_s):
                holding.enter_context(self._flock("lock", deadline, wait_s))
            yield

    @contextmanager
    def _flock(self, suffix: str, deadline: float, wait_s: float) -> Iterator[None]:
        path = f"{self._database}-{suffix}"
        try:
            descriptor = os.open(path, os.O_RDONLY | os.O_CREAT, 0o666)
        except OSError as error:
            raise StoreError(f"{path}: cannot open the lock file: {error.strerror}") from error
        try:
            while not _try_lock(descriptor):
                if time.monotonic() >= deadline:
                    raise self._busy(wait_s)
                time.sleep(POLL_S)
            try:
                yield
            finally:
                # Closing is not enough if a child was forked meanwhile: it shares the lock.
                fcntl.flock(descriptor, fcntl.LOCK_UN)
        finally:
            os.close(descriptor)

    def _busy(self, wait_s: float) -> DatabaseBusyError:
        return DatabaseBusyError(
            f"{self._database}: another writer held the database for more than {wait_s:g} s"
        )


def _try_lock(descriptor: int) -> bool:
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True
