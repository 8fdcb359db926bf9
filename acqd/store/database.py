"""Opening the database, and its transactions."""

import sqlite3
import stat
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Self

from sqlalchemy import Connection
from sqlalchemy.exc import DBAPIError

from acqd.errors import InputError
from acqd.store import engines
from acqd.store.errors import DatabaseBusyError, StoreError
from acqd.store.migrations import APPLICATION_ID, REVISIONS
from acqd.store.writer_lock import WriterLock

WAIT_S = 10.0  # far longer than any transaction of ours, so a longer wait is worth reporting
_SMALLEST_BYTES = 512  # one page of the smallest size that SQLite allows
_AFTERWARDS = "afterwards"


def afterwards(writing: Connection, job: Callable[["Database"], None]) -> None:
    """Run `job` once, when this transaction is committed and other writers can go on."""
    if job not in (jobs := writing.info[_AFTERWARDS]):
        jobs.append(job)


class Database:
    """An open database, usable from any thread. Close it, or use it in a `with`.

    A missing file is created only if `create` is set, and one from an older version is upgraded.
    A file that is not ours, or is from a newer version, raises InputError and is left untouched.
    """

    def __init__(self, path: Path | str, *, create: bool = True, wait_s: float = WAIT_S) -> None:
        self.path = Path(path).resolve()  # every name of the file must lead to the same lock
        self._wait_s = wait_s
        self._lock = WriterLock(self.path)
        self._reader = engines.reader(self.path, wait_s)
        self._writer = engines.writer(self.path, wait_s)
        self._has_written = False
        revision = self._revision()
        if revision is None and not create:
            problem = "the database is empty" if self.path.exists() else "no such database"
            raise InputError(f"{self.path}: {problem}")
        if revision != REVISIONS[-1]:
            self._upgrade()

    @contextmanager
    def write(self) -> Iterator[Connection]:
        """A transaction: on disk when the block ends, undone if it raises. Do not nest two."""
        jobs: list[Callable[[Database], None]] = []
        with self._lock.held(self._wait_s), self._named_errors(), self._writer.begin() as writing:
            self._has_written = True
            writing.info[_AFTERWARDS] = jobs
            yield writing
        for job in jobs:
            job(self)

    @contextmanager
    def read(self) -> Iterator[Connection]:
        """A snapshot, which no writer waits for. The log grows for as long as it is open."""
        with self._named_errors(), self._reader.begin() as reading:
            yield reading

    def close(self) -> None:
        self._reader.dispose()
        with ExitStack() as stack:
            if self._has_written:
                # Closing checkpoints only as the last connection, so it is safe to go on
                # without the lock when another writer has it.
                with suppress(StoreError):
                    stack.enter_context(self._lock.held(0))
            self._writer.dispose()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _revision(self) -> str | None:
        """The schema's version, or None if there is nothing in the file yet."""
        try:
            status = self.path.stat()
        except FileNotFoundError:
            return None
        except OSError as error:
            raise InputError(f"{self.path}: {error.strerror}") from error
        if not stat.S_ISREG(status.st_mode):
            raise InputError(f"{self.path}: this is not a file; name a database file")
        if status.st_size == 0:
            return None
        if status.st_size < _SMALLEST_BYTES:  # SQLite takes one byte for an empty database
            raise self._foreign()
        try:
            with self.read() as connection:
                return self._revision_in(connection)
        finally:
            self._reader.dispose()

    def _revision_in(self, connection: Connection) -> str | None:
        query = connection.exec_driver_sql
        application = query("PRAGMA application_id").scalar()
        if not application and not query("SELECT count(*) FROM sqlite_master").scalar():
            return None
        if application != APPLICATION_ID:
            raise self._foreign()
        revision = str(query("SELECT version_num FROM alembic_version").scalar())
        if revision not in REVISIONS:
            raise InputError(
                f"{self.path}: written by a newer version of acqd (schema {revision}; this one "
                f"knows up to {REVISIONS[-1]}); upgrade acqd"
            )
        return revision

    def _upgrade(self) -> None:
        from acqd.store.migrations.upgrade import upgrade

        if not self.path.parent.is_dir():
            raise InputError(f"{self.path}: the folder {self.path.parent} does not exist")
        engine = engines.migrator(self.path, self._wait_s)
        with self._lock.held(self._wait_s), self._named_errors():
            try:
                with engine.begin() as connection:
                    self._revision_in(connection)  # another process may have come first
                    upgrade(connection)
            finally:
                engine.dispose()

    def _foreign(self) -> InputError:
        return InputError(f"{self.path}: not an acqd database; name another file")

    @contextmanager
    def _named_errors(self) -> Iterator[None]:
        """Name the failures of the file and the disk. A broken constraint is a bug and passes."""
        try:
            yield
        except DBAPIError as error:
            code = getattr(error.orig, "sqlite_errorcode", 0) & 0xFF  # without its extension
            if code == sqlite3.SQLITE_NOTADB:
                raise self._foreign() from error
            if code == sqlite3.SQLITE_BUSY:
                raise DatabaseBusyError(
                    f"{self.path}: another program held the database for more than "
                    f"{self._wait_s:g} s"
                ) from error
            if code == sqlite3.SQLITE_IOERR:  # also when there is no room for the log's index
                raise StoreError(
                    f"{self.path}: {error.orig}; is the disk full or failing?"
                ) from error
            if isinstance(error.orig, sqlite3.OperationalError) or code == sqlite3.SQLITE_CORRUPT:
                raise StoreError(f"{self.path}: {error.orig}") from error
            raise
