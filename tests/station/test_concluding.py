"""The calculation at a run's end, beside acquisition, other writers, a kill and a stop."""

import asyncio
import threading
import time

import pytest

from acqd.archive import calculation
from acqd.station import concluding, daemon, run_record
from acqd.station.config import load_config
from acqd.store import held, runs
from acqd.store.database import Database
from tests.station import test_concentrations as made
from tests.station.test_concentrations import AIR, STD, VALUES, entries, states, take, write
from tests.support.process import Daemon, query, wait_until
from tests.support.station import Watched, until

db = made.db
HANG = "import time, acqd.archive.calculation as c; c.around = lambda *a, **k: time.sleep(60)"


def after_each_compound(monkeypatch, action):
    around = calculation.around

    def slowed(*given, **named):
        for each in around(*given, **named):
            action()
            yield each

    monkeypatch.setattr(calculation, "around", slowed)


async def test_later_runs_are_stored_meanwhile_and_events_keep_their_order(
    tmp_path, db, monkeypatch
):
    go_on = threading.Event()
    after_each_compound(monkeypatch, lambda: go_on.wait(30))
    station = Watched(load_config(write(tmp_path, [STD, AIR, STD], speed=300)))
    running = asyncio.create_task(station.run())
    await until(lambda: len(query(db, "SELECT 1 FROM runs WHERE state = 'complete'")) == 3)
    assert len(station.payloads("run")) == 1
    go_on.set()
    (await running).check()
    heard = [each.payload["run"] for each in station.heard if each.kind in ("run", "peak")]
    assert heard == sorted(heard)
    assert len(station.payloads("run")) == 6
    assert states(station, 2) == ["provisional", "final"]
    assert query(db, "SELECT 1 FROM results WHERE stale UNION SELECT 1 FROM held") == []


def test_a_kill_in_the_calculation_is_made_good_at_the_next_start(tmp_path, db):
    take(tmp_path, STD, AIR)
    with Daemon(write(tmp_path, [STD]), HANG):
        wait_until(lambda: query(db, "SELECT 1 FROM held"))
    station = take(tmp_path, AIR)
    end = station.payloads("run")[0]
    assert (end["run"], end["state"]) == (3, "complete")
    assert end["concentrations"][0]["compound"] == "ch4"
    assert states(station, 2) == ["final"]


async def test_a_stop_leaves_a_long_calculation_for_the_next_start(tmp_path, db, monkeypatch):
    station = Watched(load_config(write(tmp_path, [STD])))
    with monkeypatch.context() as patch:
        patch.setattr(daemon, "STOP_LIMIT_S", 3.0)
        after_each_compound(patch, lambda: station._shared.out_of_time.wait(30))
        running = asyncio.create_task(station.run())
        await until(lambda: db.exists() and query(db, "SELECT 1 FROM held"))
        station.stop()
        assert (await running).faults == []
    assert not states(station, 1)
    assert states(await asyncio.to_thread(take, tmp_path, AIR), 1)


def test_a_change_during_the_calculation_has_it_done_again(tmp_path, db, acqd, monkeypatch):
    take(tmp_path, STD)
    (tmp_path / "standards").write_text("tank ch4\nT1 1000\n")
    once = iter([("standards", "load", tmp_path / "standards", "--db", db)])
    after_each_compound(monkeypatch, lambda: [acqd(*command) for command in once])
    [(_, row)] = entries(take(tmp_path, AIR).payloads("run"))
    assert row["concentration"] == pytest.approx(750, rel=0.02)


def test_a_calculation_that_is_always_overtaken_is_stored_as_stale(tmp_path, db, monkeypatch):
    attempts = []

    def overtake():
        with Database(db) as database, database.write() as connection:
            attempts.append(held.overtake(connection, "gc"))

    after_each_compound(monkeypatch, overtake)
    assert states(take(tmp_path, STD), 1) == ["stale"]
    assert len(attempts) == concluding.ATTEMPTS
    assert query(db, "SELECT stale FROM results") == [(1,)]


def test_a_disowned_standard_has_no_concentration_and_settles_nothing(tmp_path, db, monkeypatch):
    store_end = run_record.store_end

    def disowning(announcer, run_id, *rest):
        if run_id == 3:
            runs.unlabel(rest[-1].connection, run_id)
        return store_end(announcer, run_id, *rest)

    monkeypatch.setattr(run_record, "store_end", disowning)
    station = take(tmp_path, STD, AIR, STD, STD)
    [row] = (row for run, row in entries(station.payloads("run")) if run == 3)
    assert (row["type"], row["concentration"]) == (None, None)
    assert query(db, "SELECT after_run_id FROM results WHERE run_id = 2") == [(4,)]


def test_method_add_and_reprocess_beside_the_daemon(tmp_path, db, acqd):
    (tmp_path / "new.toml").write_text(made.METHOD.format("ch4").replace("= 4", "= 5"))
    with Daemon(write(tmp_path, [STD, AIR] * 3, speed=200)) as running:
        wait_until(lambda: len(running.runs("complete")) >= 2)
        assert acqd("method", "add", tmp_path / "new.toml", "--db", db).code == 0
        while running.process.poll() is None:
            assert acqd("reprocess", "--db", db, "--all", "--jobs", "1").code == 0
            time.sleep(0.05)  # leaves the daemon its share of the processor
        assert running.process.returncode == 0
    assert query(db, "SELECT points FROM channels") == [(300,)] * 6
    assert query(db, "SELECT 1 FROM held") == []
    assert acqd("reprocess", "--db", db).code == 0
    beside = query(db, VALUES)
    assert acqd("reprocess", "--db", db, "--all", "--jobs", "1").code == 0
    assert query(db, VALUES) == [pytest.approx(each, rel=1e-9) for each in beside]
    assert [value for _, value, _ in beside[1::2]] == pytest.approx([1500] * 3, rel=0.02)
