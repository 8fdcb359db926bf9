"""Orders, reloading and what systemd is told."""

import signal
import socket
import stat

import pytest

from acqd.errors import AcqdError
from acqd.station.control import NotRunning, ask, socket_path
from tests.support.process import Daemon, query, wait_until
from tests.support.station import simulated, write_station

METHOD = '[[compounds]]\nname = "{}"\nretention_time_s = 10\nwindow_s = 4\n'
HANG_WHILE_FILE_EXISTS = """
import os, time, acqd
from acqd.station import progress, writer
progress.STALL_LIMIT_S = 0.3
real = {part}
def hanging(*arguments):
    while os.path.exists({file!r}):
        time.sleep(0.01)
    return real(*arguments)
{part} = hanging
"""


def gc(**keys):
    simulator = {"speed": 100, "runs": 1000}
    return simulated(stabilisation_s=0, run_length_s=20, simulator=simulator, **keys)


def test_orders_reach_the_daemon_also_by_a_long_path(tmp_path, acqd):
    def state(name):
        return daemon.status()["instruments"][name]["state"]

    def count(name):
        return len(query(db, f"SELECT id FROM runs WHERE instrument = '{name}'"))

    db = tmp_path / ("d" * 120) / ("f" * 120)
    db.parent.mkdir()
    with Daemon(write_station(tmp_path, a=gc(), b=gc()), db=db) as daemon:
        assert stat.S_IMODE(socket_path(db).stat().st_mode) == 0o660
        [row] = acqd("pause", "a", "--db", db, "--format", "json").rows
        assert row["instrument"] == "a"
        wait_until(lambda: state("a") == "paused")
        unknown = acqd("pause", "c", "--db", db)
        assert (unknown.code, "the station has a, b" in unknown.stderr) == (1, True)
        with pytest.raises(AcqdError, match="not a command"):
            ask(db, "dance")

        assert acqd("stop", "--db", db).code == 0
        wait_until(lambda: state("a") == state("b") == "stopped" and not daemon.runs("running"))
        daemon.await_feeding()
        assert daemon.runs("interrupted") == []
        before = count("a")
        assert acqd("resume", "a", "--db", db).code == 0
        wait_until(lambda: count("a") > before)
        assert (state("b"), daemon.stop()) == ("stopped", 0)
    assert not socket_path(db).exists()
    assert "STOPPING=1" in daemon.notices


def test_a_silent_client_and_a_dead_daemon_are_told_apart(tmp_path, acqd, monkeypatch):
    monkeypatch.chdir(tmp_path)
    config = write_station(tmp_path, gc=gc())
    with Daemon(config) as daemon, socket.socket(socket.AF_UNIX) as silent:
        silent.connect("acqd.db-control")
        assert acqd("pause", "--config", config).code == 0
    with pytest.raises(NotRunning):
        daemon.status()


def test_sighup_takes_a_new_method_and_refuses_a_bad_one(tmp_path):
    def reload(text):
        before = daemon.notices.count("READY=1")
        method.write_text(text)
        daemon.process.send_signal(signal.SIGHUP)
        wait_until(lambda: daemon.notices.count("READY=1") > before)
        return daemon.status()["alarms"].get("reload")

    def used():
        sql = "SELECT toml FROM runs JOIN methods ON methods.id = method_id ORDER BY runs.id"
        return [toml for (toml,) in query(daemon.db, sql)]

    method = tmp_path / "method.toml"
    method.write_text(METHOD.format("old"))
    with Daemon(write_station(tmp_path, gc=gc(method="method.toml"))) as daemon:
        assert "method.toml" in reload("[[compounds")
        before = len(used())
        wait_until(lambda: len(used()) > before + 1)
        assert all("old" in toml for toml in used())
        assert reload(METHOD.format("new")) is None
        wait_until(lambda: "new" in used()[-1])
        assert daemon.runs("interrupted") == []
    assert daemon.notices.count("RELOADING=1") == 2


@pytest.mark.parametrize(
    ("part", "name"),
    [
        ("acqd.Detector.feed", "the detector of gc"),
        ("writer.Writer._commit", "the database writer"),
    ],
)
def test_the_watchdog_starves_while_a_thread_hangs(tmp_path, part, name):
    file = tmp_path / "hang"
    prelude = HANG_WHILE_FILE_EXISTS.format(part=part, file=str(file))
    with Daemon(write_station(tmp_path, gc=gc()), prelude) as daemon:
        daemon.await_feeding()
        file.touch()
        wait_until(lambda: daemon.logged(f"no progress in {name}"))
        marks = len(daemon.notices)
        wait_until(lambda: len(daemon.notices) > marks + 6)
        marks = len(daemon.notices)
        wait_until(lambda: len(daemon.notices) > marks + 6)
        assert "WATCHDOG=1" not in daemon.notices[marks:]
        file.unlink()
        daemon.await_feeding()
