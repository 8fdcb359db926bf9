import json
import shutil
import sqlite3
from contextlib import closing
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from acqd.store import backup, channels, outbox, points, runs, snapshot
from acqd.store.database import Database
from tests.support.stored import start_run


def add_run(database, name):
    with database.write() as connection:
        run = start_run(connection, name, started=datetime.now(UTC) - timedelta(days=2))
        channel = channels.add(connection, run.id, "fid", unit="uV")
        signal = np.random.default_rng(1).normal(size=2000)
        points.add(connection, channel, np.arange(2000) / 10, signal)
        return run.id, outbox.add(connection, "acqd/s/gc1/run", {"run": run.id}).sequence


def fill(path, *names):
    with Database(path) as database:
        return [add_run(database, name) for name in names]


def run_names(path):
    with Database(path, create=False) as database, database.read() as connection:
        return sorted(run.name for run in runs.listing(connection))


def waiting(path):
    with Database(path, create=False) as database, database.read() as connection:
        events = outbox.pending(connection)
        assert outbox.backlog(connection) == len(events)
        return events


def copies(db):
    return sorted((db.parent / "backups").iterdir())


@pytest.fixture(autouse=True)
def small_reserve(monkeypatch):
    monkeypatch.setattr(backup, "RESERVE_BYTES", 1_000_000)


@pytest.fixture
def db(tmp_path, acqd):
    """A database with the run "a", and one backup of it."""
    path = tmp_path / "acqd.db"
    fill(path, "a")
    assert acqd("backup", "--db", path).code == 0
    return path


def test_commits_go_on_during_the_copy_which_shows_one_moment(db, acqd, monkeypatch):
    added = []
    with Database(db, wait_s=0) as database:
        add_run(database, "only-in-the-log")
        monkeypatch.setattr(snapshot, "STEP_PAGES", 8)
        monkeypatch.setattr(
            snapshot, "_require_room", lambda *_: added.append(add_run(database, "later"))
        )
        assert acqd("backup", "--db", db).code == 0
    assert len(added) > 2
    assert run_names(copies(db)[-1]) == ["a", "only-in-the-log"]


def test_rotation_goes_by_number_and_leaves_other_files(db, acqd):
    folder = db.parent / "backups"
    copies(db)[0].rename(folder / "acqd-00001-20990101T000000Z.db")
    (folder / "acqd-mine.db").touch()
    (folder / ".acqd.partial").write_text("left by a crash")
    for _ in range(2):
        assert acqd("backup", "--db", db, "--keep", 2).code == 0
    assert [path.name[:10] for path in copies(db)] == ["acqd-00002", "acqd-00003", "acqd-mine."]


def damage_a_page(db):
    with db.open("r+b") as file:
        file.seek(-4096, 2)
        file.write(b"\xff" * 4096)


def damage_points(db):
    with closing(sqlite3.connect(db)) as connection, connection:
        connection.execute("UPDATE chunks SET data = substr(data, 1, 500)")


@pytest.mark.parametrize("damage", [damage_a_page, damage_points])
def test_a_damaged_database_displaces_no_copy(db, acqd, damage):
    before = copies(db)
    damage(db)
    outcome = acqd("backup", "--db", db, "--keep", 1)
    assert (outcome.code, copies(db)) == (1, before)
    assert "damaged" in outcome.stderr


def test_a_database_begun_again_displaces_no_copy(db, acqd):
    db.unlink()
    fill(db, "b", "c")
    outcome = acqd("backup", "--db", db, "--keep", 1)
    assert "may hold runs" in outcome.stderr
    assert [run_names(path) for path in copies(db)] == [["a"], ["b", "c"]]


def test_the_daemon_is_left_room(db, acqd, monkeypatch):
    before = copies(db)
    monkeypatch.setattr(backup, "RESERVE_BYTES", shutil.disk_usage(db).total)
    outcome = acqd("backup", "--db", db, "--keep", 1)
    assert (outcome.code, copies(db)) == (1, before)
    assert "MB are free" in outcome.stderr


def test_a_faulty_station_file_still_names_its_database(db, acqd):
    station = db.with_name("station.toml")
    station.write_text('database = "acqd.db"\n[instruments.gc1]\ndriver = "misspelt"')
    assert acqd("backup", "--config", station).code == 0
    assert len(copies(db)) == 2


def test_a_wrong_path_makes_nothing(tmp_path, acqd):
    outcome = acqd("backup", "--db", tmp_path / "none.db")
    assert (outcome.code, list(tmp_path.iterdir())) == (1, [])
    assert "no such database" in outcome.stderr


def test_restoring_sets_aside_the_database_with_its_log_and_reuses_no_id(db, acqd, tmp_path):
    crashed = tmp_path / "crashed"
    crashed.mkdir()
    with Database(db) as database:
        add_run(database, "b")
        for name in ("acqd.db", "acqd.db-wal"):
            shutil.copy(tmp_path / name, crashed)
    target = crashed / "acqd.db"
    [row] = acqd("restore", copies(db)[0], "--db", target, "--format", "json").rows
    assert run_names(target) == ["a"]
    assert run_names(row["replaced"]) == ["a", "b"]
    assert fill(target, "c") == [(row["next_run"], 3)] == [(3, 3)]
    assert [event.sequence for event in waiting(target)] == [1, 2, 3]


@pytest.mark.parametrize("loss", ["deleted", "garbage", "begun again"])
def test_ids_leap_when_the_last_ones_are_unknown(db, acqd, loss):
    [event] = waiting(db)
    db.unlink()
    if loss == "garbage":
        db.write_bytes(b"garbage" * 1000)
    elif loss == "begun again":
        fill(db, "b")
    assert acqd("restore", copies(db)[0], "--db", db).code == 0
    [(run_id, sequence)] = fill(db, "c")
    assert run_id > 2 * 86_400 - 10
    assert sequence > 99 * run_id
    again, _ = waiting(db)
    assert (again.id, json.loads(again.payload)["sequence"]) == (event.id, sequence - 1)
    assert run_names(db) == ["a", "c"]


@pytest.mark.parametrize("damage", [damage_a_page, damage_points, lambda path: path.write_text("")])
def test_a_bad_backup_is_not_restored(db, acqd, damage):
    damage(copies(db)[0])
    before = db.read_bytes()
    assert acqd("restore", copies(db)[0], "--db", db).code == 1
    assert db.read_bytes() == before
    assert not [*db.parent.glob("replaced*"), *db.parent.glob(".*")]
