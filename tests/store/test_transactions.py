import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

from acqd.store import outbox
from acqd.store.database import Database
from acqd.store.engines import WAL_LIMIT_BYTES
from acqd.store.errors import DatabaseBusyError, StoreError

WRITER = """
import sys, time
from acqd.store import outbox
from acqd.store.database import Database
database = Database(sys.argv[1])
while True:
    with database.write() as connection:
        print(outbox.add(connection, "child", {}).sequence, flush=True)
        time.sleep(float(sys.argv[2]))
"""


@contextmanager
def other_writer(path, hold_s):
    """A process that writes without a pause, and is killed inside a transaction."""
    command = [sys.executable, "-c", WRITER, path, str(hold_s)]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        try:
            assert process.stdout.readline() == b"1\n"
            yield
        finally:
            process.kill()


def add(database, **payload):
    with database.write() as connection:
        return outbox.add(connection, "topic", payload).sequence


def test_commits_are_durable(connection):
    assert connection.exec_driver_sql("PRAGMA journal_mode").scalar() == "wal"
    assert connection.exec_driver_sql("PRAGMA synchronous").scalar() == 2  # FULL


def test_threads_take_turns(database):
    with ThreadPoolExecutor(4) as pool:
        assert sorted(pool.map(lambda _: add(database), range(40))) == list(range(1, 41))


def test_a_writer_in_another_process_is_waited_for_within_a_limit(database):
    with Database(database.path, wait_s=0.05) as impatient:
        with other_writer(database.path, hold_s=100):
            with pytest.raises(DatabaseBusyError, match=r"another writer .* 0.05 s"):
                add(impatient)
            with impatient.read() as connection:
                assert outbox.backlog(connection) == 0
        assert add(impatient) == 1


def test_a_writer_that_never_pauses_does_not_starve_another(database):
    with other_writer(database.path, hold_s=0.02):
        sequences = [add(database) for _ in range(10)]
    assert sequences[-1] - sequences[0] < 100


def test_a_lock_held_by_another_program_is_reported_and_outlived(database):
    with Database(database.path, wait_s=0.05) as impatient:
        with closing(sqlite3.connect(database.path)) as other:
            other.execute("BEGIN IMMEDIATE")
            with pytest.raises(DatabaseBusyError, match="another program"):
                add(impatient)
        assert add(impatient) == 1


def test_a_full_database_is_reported_and_outlived(database):
    def limit_pages(pages):
        with database.write() as connection:
            connection.exec_driver_sql(f"PRAGMA max_page_count = {pages}").close()

    limit_pages(1)
    with pytest.raises(StoreError, match="disk is full"):
        add(database, text="x" * 100_000)
    limit_pages(10_000)
    assert add(database, text="x" * 100_000) == 1


def test_a_reader_keeps_its_snapshot_and_the_log_shrinks_after_it(database):
    log = Path(f"{database.path}-wal")
    with database.read() as connection:
        assert outbox.backlog(connection) == 0
        for _ in range(3):
            add(database, text="x" * (WAL_LIMIT_BYTES // 2))
        assert outbox.backlog(connection) == 0
    assert log.stat().st_size > WAL_LIMIT_BYTES
    add(database)  # checkpoints
    add(database)  # starts the log anew
    assert log.stat().st_size <= WAL_LIMIT_BYTES


def test_a_reader_cannot_write(database):
    with pytest.raises(StoreError, match="readonly"), database.read() as connection:
        outbox.add(connection, "topic", {})
