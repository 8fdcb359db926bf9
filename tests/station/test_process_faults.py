"""Faults against the real process."""

import random
import resource
import signal
import sqlite3
from contextlib import closing, contextmanager

import numpy as np
import pytest

from acqd.store.database import Database
from tests.support.broker import Subscriber
from tests.support.killing import kill_and_check
from tests.support.process import Daemon, query, wait_until
from tests.support.station import simulated, stored_runs, write_station

SHORT_WAITS = "from acqd.station import daemon; daemon.LOCK_WAIT_S = 0.1"
STEP_ON_SIGNALS = """
import signal, time, time_machine
clock = time_machine.travel(time.time()).start()
signal.signal(signal.SIGUSR1, lambda *_: clock.shift(-7200))
signal.signal(signal.SIGUSR2, lambda *_: clock.shift(86400))
"""
BROKEN_PARTS = """
import acqd
from acqd.station.acquisition import Acquisition
acqd.Detector.feed = lambda *_: 1 / 0
make = Acquisition.__init__
def make_one_bad(self, instrument, *more):
    if instrument.name == "bad":
        instrument.source.run = lambda request: {}["bug"]
    make(self, instrument, *more)
Acquisition.__init__ = make_one_bad
"""


def gc(run_length_s=30, speed=100):
    simulator = {"speed": speed, "runs": 1000}
    return simulated(stabilisation_s=0, run_length_s=run_length_s, simulator=simulator)


def assert_whole(db, points=300):
    complete = [run for run, _ in stored_runs(db) if run.run.state == "complete"]
    assert {run.run.points for run in complete} == {points}
    assert all(np.allclose(np.diff(run.recording.time_s), 0.1) for run in complete)
    assert query(db, "SELECT * FROM gaps") == []


@pytest.mark.parametrize(("seed", "restart"), [(0, "run"), (2, "replay"), (5, "replay")])
def test_a_killed_run_is_integrated_and_announced_at_the_next_start(
    tmp_path, broker, seed, restart
):
    with Subscriber(broker) as heard:
        assert kill_and_check(tmp_path, random.Random(seed), restart, 1.5, broker).cut
        heard.catch_up()
    waiting = query(tmp_path / "acqd.db", "SELECT topic, payload ->> 'state' FROM outbox")
    events = waiting + [(topic, event.get("state")) for topic, event in heard.messages]
    assert ("acqd/demo/gc1/run", "interrupted") in events


@contextmanager
def locked(daemon):
    with closing(sqlite3.connect(daemon.db, isolation_level=None, timeout=30)) as other:
        other.execute("BEGIN IMMEDIATE")
        yield


@contextmanager
def full(daemon):
    limits = resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (0, limits[1]))
    yield
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, limits)


@pytest.mark.parametrize("fault", [locked, full])
def test_a_database_that_takes_nothing_is_reported_at_once_and_outlasted(tmp_path, broker, fault):
    def started():
        return sum("gc: running" in notice for notice in daemon.notices)

    config = write_station(tmp_path, broker, gc=gc())
    with Subscriber(broker) as heard, Daemon(config, SHORT_WAITS) as daemon:
        wait_until(lambda: daemon.runs("complete"))
        with fault(daemon):
            wait_until(lambda: daemon.logged("database alarm raised"))
            heard.wait_for(
                lambda: any("database" in s.get("alarms", ()) for s in heard.payloads("status"))
            )
            wanted = started() + 3
            wait_until(lambda: started() >= wanted)
            daemon.await_feeding()
            stored = len(daemon.runs("complete"))
        wait_until(lambda: len(daemon.runs("complete")) >= stored + 3)
        assert "database" not in daemon.status()["alarms"]
        assert daemon.stop() == 0
        heard.catch_up()
    states = [each["state"] for each in heard.payloads("alarm") if each["alarm"] == "database"]
    assert states[:2] == ["raised", "cleared"]
    assert_whole(daemon.db)


def test_a_failing_instrument_and_detector_cost_the_other_no_points(tmp_path):
    with Daemon(write_station(tmp_path, bad=gc(), good=gc()), BROKEN_PARTS) as daemon:
        wait_until(lambda: len(daemon.runs("complete")) >= 2)
        instruments = daemon.status()["instruments"]
        assert "instrument" in instruments["bad"]["alarms"]
        assert "detector" in instruments["good"]["alarms"]
        daemon.await_feeding()
    assert_whole(daemon.db)


def test_steps_of_the_wall_clock_are_reported_and_leave_the_sample_clock_alone(tmp_path):
    with Daemon(write_station(tmp_path, gc=gc()), STEP_ON_SIGNALS) as daemon:
        wait_until(lambda: daemon.runs("complete"))
        for number, way in ((signal.SIGUSR1, "back"), (signal.SIGUSR2, "forward")):
            daemon.process.send_signal(number)
            wait_until(lambda way=way: daemon.logged(f"stepped {way}"))
            before = len(daemon.runs("complete"))
            wait_until(lambda before=before: len(daemon.runs("complete")) > before)
        assert daemon.stop() == 0
    assert_whole(daemon.db)
    lengths = [each.run.ended - each.run.started for each, _ in stored_runs(daemon.db)]
    assert all(0 <= length.total_seconds() <= 30 for length in lengths)


def test_a_second_daemon_is_refused_and_a_replay_leaves_the_first_alone(tmp_path, acqd):
    config = write_station(tmp_path, gc=gc(3000, speed=20))
    with Daemon(config) as daemon:
        wait_until(lambda: query(daemon.db, "SELECT * FROM channels WHERE points > 50"))
        (alias := tmp_path / "alias.db").symlink_to(daemon.db)
        second = acqd("run", "--config", config, "--db", alias)
        assert (second.code, "another acqd daemon" in second.stderr) == (1, True)
        assert acqd("replay", daemon.db, "--run", 1, "--db", daemon.db).code == 0
        assert daemon.runs("running") == [1]
        assert daemon.status()["state"] == "online"


def test_a_daemon_leaves_a_live_replay_alone_and_ends_a_killed_one(tmp_path, acqd, start_acqd):
    config, db = write_station(tmp_path, gc=simulated()), tmp_path / "acqd.db"
    assert acqd("run", "--config", config).code == 0
    replay = start_acqd("replay", db, "--run", 1, "--db", db, "--speed", 3)
    wait_until(lambda: query(db, "SELECT * FROM channels WHERE run_id = 2 AND points"))
    state = "SELECT state FROM runs WHERE id = 2"
    assert (acqd("run", "--config", config).code, query(db, state)) == (0, [("running",)])
    replay.kill()
    replay.wait()
    assert (acqd("run", "--config", config).code, query(db, state)) == (0, [("interrupted",)])
    original, cut = query(db, "SELECT method_toml FROM channels WHERE run_id < 3 ORDER BY id")
    assert cut == original


def test_a_database_from_a_newer_version_is_refused_untouched(tmp_path, start_acqd):
    config = write_station(tmp_path, gc=gc())
    with Database(tmp_path / "acqd.db") as database, database.write() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    process = start_acqd("run", "--config", config)
    assert "newer version" in process.communicate(timeout=30)[1]
    assert process.returncode == 1
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
