"""SQLite connections, set up for reading, writing or migrating."""

import sqlite3
from collections.abc import Callable, Sequence
from pathlib import Path

from sqlalchemy import Engine, QueuePool, create_engine, event

# SQLite checkpoints at 1,000 pages of 4 kB. A log that a long read made larger is cut back to this.
WAL_LIMIT_BYTES = 4 * 1024 * 1024

_DURABLE = ("journal_mode = WAL", "synchronous = FULL", f"journal_size_limit = {WAL_LIMIT_BYTES}")


def reader(path: Path, wait_s: float) -> Engine:
    def connect() -> sqlite3.Connection:
        # In mode ro SQLite leaves behind the log files that it makes, and in mode rw it folds in
        # a log that it finds. Choosing by what is there leaves any file exactly as it was.
        has_log = any(Path(f"{path}-{log}").exists() for log in ("wal", "journal"))
        return _connect(path, "ro" if has_log else "rw", wait_s, ["query_only = ON"])

    return _engine(connect, "BEGIN")


def writer(path: Path, wait_s: float) -> Engine:
    pragmas = [*_DURABLE, "foreign_keys = ON"]
    return _engine(lambda: _connect(path, "rw", wait_s, pragmas), "BEGIN IMMEDIATE")


def migrator(path: Path, wait_s: float) -> Engine:
    """May create the file. Foreign keys are off, since altering a table drops and rebuilds it."""
    # auto_vacuum gives back the pages of merged chunks. It must precede the first write.
    pragmas = ["auto_vacuum = FULL", *_DURABLE]
    return _engine(lambda: _connect(path, "rwc", wait_s, pragmas), "BEGIN IMMEDIATE")


def _connect(path: Path, mode: str, wait_s: float, pragmas: Sequence[str]) -> sqlite3.Connection:
    connection = sqlite3.connect(
        f"{path.as_uri()}?mode={mode}",
        uri=True,
        timeout=wait_s,
        isolation_level=None,  # sqlite3 would begin no transaction for SELECT or CREATE
        check_same_thread=False,  # the pool gives it to one thread at a time
    )
    try:
        for pragma in pragmas:
            connection.execute(f"PRAGMA {pragma}").close()
    except sqlite3.Error:
        connection.close()
        raise
    return connection


def _engine(connect: Callable[[], sqlite3.Connection], begin: str) -> Engine:
    engine = create_engine(
        "sqlite://", creator=connect, poolclass=QueuePool, pool_size=2, max_overflow=-1
    )
    event.listen(engine, "begin", lambda connection: connection.exec_driver_sql(begin))
    return engine
