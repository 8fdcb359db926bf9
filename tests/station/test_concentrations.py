"""Concentrations from a simulated sequence, as they go out and as `reprocess` finds them."""

import asyncio
import logging
import threading
from datetime import UTC, datetime

import pytest

from acqd.archive import calculation, records
from acqd.cli.live import EventPrinter
from acqd.station.concentrations import Calculated
from acqd.station.config import Instrument, load_config
from acqd.station.run_plan import Planner
from acqd.store.database import Database
from tests.support.broker import Subscriber
from tests.support.process import Daemon, query, wait_until
from tests.support.station import Watched, simulated, stored_runs, until, write_station

STD, AIR, OTHER_STD = ({"type": t, "port": p} for t, p in [("std", 1), ("air", 2), ("std", 3)])
METHOD = '[[compounds]]\nname = "{}"\nretention_time_s = 15\nwindow_s = 4\n'
PORTS = "200101 0000 1 T1 R1 std\n200101 0000 2 roof - air\n200101 0000 3 T2 R2 std\n"
TRUE_PPB = 1500.0
VALUES = "SELECT run_id, concentration, uncertainty FROM results ORDER BY run_id"


def write(folder, runs, broker=None, **simulator):
    peak = {"name": "ch4", "retention_time_s": 15.0, "height_uv": 50_000.0, "width_s": 2.0}
    simulator = {
        "runs": len(runs),
        "channels": [{"name": "fid", "peaks": [peak]}],
        "samples": [{"port": 2, "amount": 0.75}],
        "drift": {"response": 0.05, "period_runs": 100},
        **simulator,
    }
    (folder / "method.toml").write_text(METHOD.format("ch4"))
    gc = simulated(
        run_length_s=30,
        method="method.toml",
        sequence={"selector": "inlet", "runs": runs},
        valves={"inlet": {"driver": "simulator", "positions": 4}},
        simulator=simulator,
    )
    return write_station(folder, broker, gc=gc)


@pytest.fixture
def db(tmp_path, acqd):
    path = tmp_path / "acqd.db"
    for kind, text in {"ports": PORTS, "standards": "tank ch4\nT1 2000\nT2 2000\n"}.items():
        (tmp_path / kind).write_text(text)
        assert acqd(kind, "load", tmp_path / kind, "--db", path).code == 0
    return path


def take(folder, *runs):
    station = Watched(load_config(write(folder, list(runs))))
    asyncio.run(station.run()).check()
    return station


def entries(payloads):
    return [(each["run"], row) for each in payloads for row in each.get("concentrations", ())]


def states(station, run):
    heard = entries(message.payload for message in station.heard)
    return [row["state"] for of, row in heard if of == run]


def test_live_values_become_final_and_equal_those_of_reprocess(tmp_path, db, broker, acqd, capsys):
    with Subscriber(broker) as subscriber:
        with Daemon(write(tmp_path, [STD, AIR, AIR, STD, AIR, STD], broker)) as daemon:
            assert daemon.process.wait(30) == 0
        subscriber.catch_up()

    heard = entries(subscriber.payloads("run", "result"))
    for run in (2, 3, 5):
        first, *_, last = [row for of, row in heard if of == run]
        assert (first["state"], last["state"], last["type"]) == ("provisional", "final", "air")
        assert first["concentration"] == pytest.approx(TRUE_PPB, rel=0.02)
        assert first["concentration"] != last["concentration"]
        assert last["concentration"] == pytest.approx(TRUE_PPB, rel=0.005)
    assert query(db, "SELECT * FROM results WHERE stale") == []
    live = [(run, row["concentration"], row["uncertainty"]) for run, row in dict(heard).items()]
    assert acqd("reprocess", "--db", db, "--from", "2020-01-01").code == 0
    assert query(db, VALUES) == [pytest.approx(each, rel=1e-9) for each in live]

    EventPrinter().show("test/gc", "result", subscriber.payloads("result")[-1])
    assert "final" in capsys.readouterr().out


def test_a_final_value_follows_a_restart_and_a_change_of_tank(tmp_path, db):
    assert states(take(tmp_path, STD, AIR), 2) == ["provisional"]
    assert states(take(tmp_path, OTHER_STD), 2) == ["final"]
    [used] = query(db, "SELECT before_run_id, after_run_id FROM results WHERE run_id = 2")
    assert used in [(1, None), (None, 3)]


def test_stale_results_are_left_for_reprocess(tmp_path, db, acqd):
    take(tmp_path, STD, AIR, STD, AIR)
    (tmp_path / "standards").write_text("tank ch4\nT1 1000\n")
    assert acqd("standards", "load", tmp_path / "standards", "--db", db).code == 0
    before = query(db, VALUES)
    station = take(tmp_path, STD, AIR)
    assert query(db, VALUES)[:4] == before
    assert query(db, "SELECT stale FROM results ORDER BY run_id") == [(1,)] * 4 + [(0,)] * 2
    assert query(db, VALUES)[-1][1] == pytest.approx(TRUE_PPB / 2, rel=0.02)
    assert states(station, 4) == ["stale"]


def test_the_method_of_the_records_comes_first(tmp_path, db, acqd, caplog):
    (tmp_path / "new.toml").write_text(METHOD.format("methane"))
    assert acqd("method", "add", tmp_path / "new.toml", "--db", db).code == 0
    with caplog.at_level(logging.WARNING):
        station = take(tmp_path, STD, AIR)
    assert [peak["name"] for peak in station.payloads("peak") if peak["name"]] == ["methane"] * 2
    assert query(db, "SELECT compound, stale FROM results") == [("methane", 0)] * 2
    assert caplog.text.count("in place of the station file's") == 1


async def test_each_run_has_the_records_of_its_start(tmp_path, db, acqd):
    gc, now = Instrument("gc", None, port=2), datetime.now(UTC)
    (tmp_path / "new.toml").write_text(METHOD.format("methane"))
    with Database(db) as database:
        planner = Planner(database)
        assert await planner.plan(gc, now) == ("air", None, None)
        added = acqd("method", "add", tmp_path / "new.toml", "--from", "2021-01-01", "--db", db)
        assert added.code == 0
        assert (await planner.plan(gc, now)).method.compounds[0].name == "methane"
        assert (await planner.plan(gc, datetime(2020, 6, 1, tzinfo=UTC))).method is None


@pytest.mark.parametrize(
    ("owner", "step"),
    [(calculation, "measure_period"), (calculation, "around"), (Calculated, "store")],
)
def test_a_failed_calculation_costs_only_the_concentrations(tmp_path, db, monkeypatch, owner, step):
    real, failures = getattr(owner, step), iter([True])

    def failing(*given, **named):
        result = real(*given, **named)
        if next(failures, False):
            raise RuntimeError("nonsense")
        return result

    monkeypatch.setattr(owner, step, failing)
    station = take(tmp_path, AIR, STD)
    end = station.payloads("run")[1]
    assert (end["state"], end["concentrations"]) == ("complete", [])
    assert stored_runs(db)[0][1]["fid"]
    assert station.alarms() == [("calculation", "raised"), ("calculation", "cleared")]


async def test_points_are_stored_while_the_records_are_slow(tmp_path, db, monkeypatch):
    load, go_on = records.load, threading.Event()
    monkeypatch.setattr(records, "load", lambda *given: go_on.wait(30) and load(*given))
    station = Watched(load_config(write(tmp_path, [AIR], speed=300)))
    running = asyncio.create_task(station.run())
    await until(lambda: query(db, "SELECT 1 FROM chunks WHERE end_s > 29"))
    assert not station.payloads("peak")
    go_on.set()
    await running
    assert station.payloads("peak")


def test_a_standard_that_a_kill_has_cut_settles_nothing(tmp_path, db):
    take(tmp_path, STD, AIR)
    config = write(tmp_path, [STD], speed=100)
    config.write_text(config.read_text().replace("run_length_s = 30", "run_length_s = 3000"))
    with Daemon(config):
        wait_until(lambda: query(db, "SELECT 1 FROM chunks WHERE end_s > 40"))
    station = take(tmp_path, STD)
    [(_, cut), *_] = (each for each in entries(station.payloads("run")) if each[0] == 3)
    assert (cut["concentration"], cut["caution"]) == (None, "interrupted")
    assert query(db, "SELECT after_run_id FROM results WHERE run_id = 2") == [(4,)]
