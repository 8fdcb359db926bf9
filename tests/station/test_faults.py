import asyncio
import gc
import re
import sqlite3
import threading
import weakref
from contextlib import closing
from functools import partial

import numpy as np
import pytest

from acqd import Detector
from acqd.instrument import Gap, LinkError
from acqd.station import acquisition, daemon, lanes, live_run, replaying, waiting_runs
from acqd.station.config import Instrument, StationConfig
from acqd.store import peaks
from acqd_simulators.bench import simulated_gc
from tests.support.station import Scripted, Watched, noise, stored_runs, until

RING = 6000  # ten minutes of the scripted channel


@pytest.fixture
def db(tmp_path, monkeypatch):
    monkeypatch.setattr(acquisition, "FIRST_RETRY_S", 0.01)
    monkeypatch.setattr(daemon, "LOCK_WAIT_S", 0.05)
    monkeypatch.setattr(lanes, "MIN_BUFFER_POINTS", 1)
    return tmp_path / "x.db"


def station_of(db, **sources):
    return Watched(StationConfig("test", db, [Instrument(*each) for each in sources.items()]))


def air():
    return simulated_gc(simulator={"speed": "max", "runs": 1})


def other_program(db):
    return closing(sqlite3.connect(db, isolation_level=None))


async def test_a_source_that_can_wait_loses_nothing_in_blocks_larger_than_the_ring(db):
    blocks = [noise(0, 4 * RING + 1), noise(4 * RING + 1, RING)]
    station = station_of(db, gc=Scripted(blocks, can_wait=True))
    await station.run()
    [(run, _)] = stored_runs(db)
    assert np.array_equal(run.recording.signal, np.concatenate([b.signal for b in blocks]))
    assert station.alarms() == []


async def test_an_overrun_is_counted_stored_and_announced(db):
    async def stored():
        await until(lambda: station.payloads("run") and stored_runs(db)[0][0].run.points == 100)

    script = [noise(0, 100), stored, noise(100, RING + 250)]
    station = station_of(db, gc=Scripted(script))
    await station.run()
    [(run, _)] = stored_runs(db)
    [gap] = run.gaps["a"]
    assert (gap.start_s, gap.end_s, run.run.points) == (9.9, 35.0, 100 + RING)
    assert "250 points" in gap.reason
    assert sorted(station.alarms()) == [("detector", "raised"), ("gap", "raised")]
    assert station.payloads("run")[-1]["channels"][0]["gaps"] == [gap._asdict()]


async def test_a_gap_of_the_link_is_stored_and_its_alarm_cleared_by_a_whole_run(db):
    first = [noise(0, 100), Gap("a", 9.9, 20.0, "overflow"), noise(200, 100)]
    station = station_of(db, gc=Scripted(first, [noise(0, 100)], can_wait=True))
    await station.run()
    assert [run.gaps["a"] for run, _ in stored_runs(db)] == [[(9.9, 20.0, "overflow")], []]
    assert station.alarms() == [("gap", "raised"), ("gap", "cleared")]

    await Watched(StationConfig("test", db, [replaying.from_database(db, "1", None, None)])).run()
    [replayed] = [run for run, _ in stored_runs(db) if run.run.instrument == "replay"]
    assert replayed.gaps["a"] == [(9.9, 20.0, "overflow")]


async def test_a_detector_that_raises_costs_no_points(db, monkeypatch):
    monkeypatch.setattr(Detector, "feed", lambda *_: 1 / 0)
    station = station_of(db, gc=Scripted([noise(0, 3 * RING)], can_wait=True))
    await station.run()
    [(run, _)] = stored_runs(db)
    assert (run.run.state, run.run.points) == ("complete", 3 * RING)
    assert station.alarms() == [("detector", "raised")]
    assert "ZeroDivisionError" in station.payloads("run")[-1]["channels"][0]["error"]


async def test_points_are_committed_while_the_detector_hangs(db, monkeypatch):
    release = threading.Event()
    monkeypatch.setattr(Detector, "feed", lambda *_: release.wait(30) and [])

    async def stored():
        await until(lambda: station.payloads("run") and stored_runs(db)[0][0].run.points == 200)
        release.set()

    station = station_of(db, gc=Scripted([noise(0, 100), noise(100, 100), stored]))
    assert (await station.run()).faults == []
    assert release.is_set()


async def test_a_peak_that_the_database_refuses_costs_no_points(db, monkeypatch):
    monkeypatch.setattr(peaks, "add", lambda *_: 1 / 0)
    station = station_of(db, gc=air())
    outcome = await station.run()
    assert stored_runs(db)[0][0].run.points == 3000
    assert (station.payloads("peak"), len(outcome.faults)) == ([], 1)


async def test_a_lost_link_is_opened_again_and_reported_once(db):
    lost = [noise(0, 50), LinkError("unplugged")]
    source = Scripted(lost, lost, [noise(0, 80)])
    station = station_of(db, gc=source)
    outcome = await station.run()
    states = [(run.run.state, run.run.points) for run, _ in stored_runs(db)]
    assert states == [("interrupted", 50), ("interrupted", 50), ("complete", 80)]
    assert source.calls == ["open", "close"] * 3
    assert station.alarms() == [("link", "raised"), ("link", "cleared")]
    assert outcome.faults == []


async def test_a_failing_instrument_does_not_stop_the_others(db):
    station = station_of(db, bad=Scripted([KeyError("bug")], [], can_wait=True), good=air())
    outcome = await station.run()
    runs = {run.run.instrument: (run.run.state, run.run.points) for run, _ in stored_runs(db)}
    assert runs == {"bad": ("interrupted", 0), "good": ("complete", 3000)}
    assert outcome.faults == ["bad: KeyError('bug')"]


async def test_a_locked_database_is_waited_out_while_acquisition_goes_on(db):
    async def lock():
        await until(lambda: station.payloads("run"))
        other.execute("BEGIN IMMEDIATE")

    async def noticed():
        await until(lambda: "database" in station.payloads("status")[-1]["alarms"])

    async def unlock():
        other.execute("ROLLBACK")

    script = [lock, noise(0, 100), noticed, noise(100, 100), unlock]
    station = station_of(db, gc=Scripted(script))
    with other_program(db) as other:
        outcome = await station.run()
    assert (stored_runs(db)[0][0].run.points, outcome.faults) == (200, [])
    assert "database" not in station.payloads("status")[-1]["alarms"]


async def test_a_stop_is_bounded_and_honest_when_the_database_stays_locked(db, monkeypatch):
    monkeypatch.setattr(daemon, "STOP_LIMIT_S", 0.3)

    async def lock():
        await until(lambda: station.payloads("run"))
        other.execute("BEGIN IMMEDIATE")

    async def stop():
        station.stop()
        await asyncio.Event().wait()

    station = station_of(db, gc=Scripted([lock, noise(0, 100), stop]))
    with other_program(db) as other:
        [fault] = (await station.run()).faults
    assert re.match("stopped before everything was stored: .*held the database", fault)


async def test_a_file_name_that_is_not_utf8_costs_no_run(db):
    latin1 = b"caf\xe9.csv".decode(errors="surrogateescape")
    gc = Instrument("gc", Scripted([noise(0, 100)], can_wait=True), origin=latin1)
    outcome = await Watched(StationConfig("test", db, [gc])).run()

    [(stored, _)] = stored_runs(db)
    assert (outcome.faults, stored.run.points, stored.run.source) == ([], 100, r"caf\udce9.csv")


async def test_runs_that_wait_for_the_database_are_bounded_and_the_lost_counted(db, monkeypatch):
    room = 3 * (waiting_runs.CHANNEL_BYTES + 100 * 16)
    monkeypatch.setattr(waiting_runs, "LIMIT_BYTES", room)

    async def lock():
        await until(lambda: station.payloads("run"))
        other.execute("BEGIN IMMEDIATE")

    async def noticed():
        await until(lambda: "database" in station.status()["alarms"])

    async def unlock():
        await until(lambda: gc.collect() >= 0 and len(alive) <= 6)
        other.execute("ROLLBACK")
        await until(lambda: "database" not in station.status()["alarms"])

    def watched(self, *arguments):
        alive.add(self)
        make(self, *arguments)

    alive, make = weakref.WeakSet(), live_run.LiveRun.__init__
    monkeypatch.setattr(live_run.LiveRun, "__init__", watched)
    waiting = [[noise(0, 100), partial(asyncio.sleep, 0)] for _ in range(20)]
    scripts = [[lock, noise(0, 100), noticed], *waiting, [noise(0, 100), unlock]]
    station = station_of(db, gc=Scripted(*scripts))
    with other_program(db) as other:
        await station.run()
    assert [run.run.points for run, _ in stored_runs(db)] == [100] * 5
    assert any("17 runs were lost" in alarm["message"] for alarm in station.payloads("alarm"))
