import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory

from acqd.errors import InputError
from acqd.store import outbox, schema
from acqd.store.database import Database
from acqd.store.migrations import REVISIONS, upgrade


def execute(path, script):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(script)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def assert_refused_untouched(path, message):
    before = contents(path.parent)
    with pytest.raises(InputError, match=message):
        Database(path)
    assert contents(path.parent) == before


def test_the_migrations_give_the_declared_schema(connection):
    assert compare_metadata(MigrationContext.configure(connection), schema.metadata) == []
    counted = "SELECT name FROM sqlite_master WHERE sql LIKE '%AUTOINCREMENT%'"
    assert set(connection.exec_driver_sql(counted).scalars()) == {
        name
        for name, table in schema.metadata.tables.items()
        if table.dialect_kwargs.get("sqlite_autoincrement")
    }


def test_every_migration_is_listed():
    scripts = ScriptDirectory.from_config(upgrade.configuration()).walk_revisions()
    assert tuple(script.revision for script in scripts)[::-1] == REVISIONS


def test_a_current_database_opens_without_alembic(database):
    code = (
        "import sys; from acqd.store.database import Database; Database(sys.argv[1]).close();"
        "print('alembic' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code, database.path]) == b"False\n"


@pytest.mark.parametrize("content", [b"x", b"time,signal\n" * 500], ids=["byte", "text"])
def test_a_file_of_another_kind_is_refused(tmp_path, content):
    (tmp_path / "other").write_bytes(content)
    assert_refused_untouched(tmp_path / "other", "not an acqd database")


@pytest.mark.parametrize("journal", ["DELETE", "WAL"])
def test_a_database_of_another_program_is_refused(tmp_path, journal):
    execute(tmp_path / "other", f"PRAGMA journal_mode = {journal}; CREATE TABLE runs (id)")
    assert_refused_untouched(tmp_path / "other", "not an acqd database")


def test_a_newer_database_is_refused(tmp_path):
    Database(tmp_path / "new.db").close()
    execute(tmp_path / "new.db", "UPDATE alembic_version SET version_num = '9999'")
    assert_refused_untouched(tmp_path / "new.db", "newer version of acqd .schema 9999")


@pytest.mark.parametrize(
    ("name", "create", "message"),
    [
        ("a.db", False, "no such database"),
        ("nowhere/a.db", True, "nowhere does not exist"),
        (".", True, "not a file"),
    ],
)
def test_a_wrong_path_creates_nothing(tmp_path, name, create, message):
    with pytest.raises(InputError, match=message):
        Database(tmp_path / name, create=create)
    assert contents(tmp_path) == {}


def test_a_migration_that_fails_halfway_is_undone(tmp_path, monkeypatch):
    def fail(*_):
        raise ZeroDivisionError

    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr("alembic.op.create_index", fail)
        Database(tmp_path / "a.db")
    with Database(tmp_path / "a.db") as database, database.read() as connection:
        assert outbox.backlog(connection) == 0


def test_several_can_create_the_same_database_at_once(tmp_path):
    path = tmp_path / "50% of #1?.db"

    def add(_):
        with Database(path) as database, database.write() as connection:
            return outbox.add(connection, "topic", {}).sequence

    with ThreadPoolExecutor(4) as pool:
        assert sorted(pool.map(add, range(4))) == [1, 2, 3, 4]
    assert path.is_file()
