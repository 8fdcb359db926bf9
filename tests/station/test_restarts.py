"""What one process leaves to the next, and what a start or a stop says of it."""

import asyncio
import signal
import subprocess
import sys
from datetime import UTC, datetime

import pytest

from acqd.station.announcer import WAITING_CHANGES, Alarm, Announcer
from acqd.station.config import Instrument, StationConfig
from acqd.station.feed import Feed
from acqd.station.shared import Shared
from acqd.station.writer import Writer
from acqd.store import alarms
from acqd.store.database import Database
from tests.support.process import LAUNCH, Daemon, query, wait_until
from tests.support.station import Scripted, Watched, noise, simulated, write_station

# The recovery goes on until the daemon has given it up.
ENDLESS_RECOVERY = """
import asyncio
from acqd.station import daemon, recovery
daemon.STOP_LIMIT_S, daemon.RECOVERY_WAIT_S = 4, 0
recovery.recover = lambda *_: asyncio.Event().wait()
"""
NO_ROOM = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))"


@pytest.fixture
def config(tmp_path):
    return write_station(tmp_path, gc=simulated(simulator={"speed": 1}))


def test_an_old_storage_alarm_stands_but_does_not_fail_a_stop(tmp_path, config):
    with Database(tmp_path / "acqd.db") as database, database.write() as connection:
        alarms.add(connection, alarms.Standing("gc", "storage", "old", datetime.now(UTC)))
    with Daemon(config) as daemon:
        assert "storage" in daemon.status()["instruments"]["gc"]["alarms"]
        assert daemon.stop() == 0


def test_a_stop_leaves_a_long_recovery_to_the_next_start(config):
    with Daemon(config, ENDLESS_RECOVERY) as daemon:
        assert daemon.stop() == 0
    assert daemon.logged("left for the next start")


def test_a_reload_says_that_another_database_takes_a_restart(config):
    with Daemon(config) as daemon:
        config.write_text(f'database = "other.db"\n{config.read_text()}')
        daemon.process.send_signal(signal.SIGHUP)
        wait_until(lambda: daemon.logged("other.db; until a restart"))


@pytest.mark.parametrize("exists", [False, True])
def test_a_start_without_room_names_the_disk_and_the_next_one_works(tmp_path, config, exists):
    if exists:
        Database(tmp_path / "acqd.db").close()
    command = [sys.executable, "-c", f"{NO_ROOM}\n{LAUNCH}", "run", "--config", config]
    done = subprocess.run(command, capture_output=True, text=True, timeout=30)
    assert (done.returncode, "Traceback" in done.stderr) == (1, False)
    assert "disk full" in done.stderr
    with Daemon(config, "import sys; sys.modules['matplotlib'] = None") as daemon:
        assert daemon.stop() == 0


async def test_the_alarms_of_a_replay_end_with_it(tmp_path):
    points = noise(0, 50)
    points.signal[:] = 1
    replay = Instrument("replay", Scripted([points], can_wait=True))
    station = Watched(StationConfig("replay", tmp_path / "acqd.db", [replay]))
    await station.run()
    assert ("flat", "raised") in station.alarms()
    assert query(tmp_path / "acqd.db", "SELECT * FROM alarms") == []


@pytest.mark.parametrize("stands", [False, True])
async def test_a_flapping_alarm_waits_for_the_database_in_bounded_memory(tmp_path, stands):
    feed, heard = Feed(), []
    with Database(tmp_path / "acqd.db") as database, feed.listening(heard.append):
        shared = Shared()
        writer = Writer(database, feed, None, shared.progress, lambda: None)
        announcer = Announcer("gc", writer, shared, feed, lambda: None)
        for _ in range(3 * WAITING_CHANGES):
            announcer.fail(Alarm.LINK, "lost")
            announcer.clear(Alarm.LINK)
        if stands:
            announcer.fail(Alarm.LINK, "lost")
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(writer.work())
            await writer.flush()
            writer.close()
    expected = ["raised", "cleared"] * (WAITING_CHANGES // 2) + ["raised"] * stands
    assert [each.payload["state"] for each in heard] == expected
    assert len(query(tmp_path / "acqd.db", "SELECT * FROM alarms")) == stands
