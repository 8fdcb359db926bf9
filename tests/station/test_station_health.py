"""The alarms of the disk, the outbox and the clock, and `acqd status`."""

import asyncio
import time
from contextlib import asynccontextmanager
from types import SimpleNamespace

import pytest

from acqd.station.address import Address
from acqd.station.announcer import STATION, Alarm, Announcer
from acqd.station.config import StationConfig
from acqd.station.feed import Feed, Kind
from acqd.station.health import standing, station_health
from acqd.station.health.settings import HealthSettings
from acqd.station.shared import Shared
from acqd.station.writer import Writer
from acqd.store import alarms, station_lock
from acqd.store.database import Database
from tests.support.station import PATIENCE_S, simulated, until, write_station

LIMITS = HealthSettings(min_free_mb=100, outbox_events=50, outbox_wait_s=60)


@pytest.fixture
def database(tmp_path):
    with Database(tmp_path / "acqd.db") as opened:
        yield opened


@asynccontextmanager
async def announcing(database):
    feed = Feed()
    shared = Shared()
    writer = Writer(database, feed, "test", shared.progress, lambda: None)
    announcer = Announcer(STATION, writer, shared, feed, lambda: None)
    with database.read() as connection:
        standing.restore(connection, announcer)
    async with asyncio.TaskGroup() as tasks:
        tasks.create_task(writer.work())
        yield announcer
        writer.close()


async def test_the_disk_alarm_does_not_flap_at_its_limit(database):
    async with announcing(database) as announcer:
        for free_mb, stands in [(101, False), (99, True), (110, True), (121, False)]:
            station_health.check_disk(free_mb, database.path, LIMITS, announcer)
            assert (Alarm.DISK in announcer.alarms) == stands


@pytest.mark.parametrize(
    "steps",
    [
        [(10, 1, 0, False), (50, 1, 5, True), (30, 21, 10, True), (2, 49, 15, False)],
        [(1, 1, 0, False), (1, 1, 60, True), (1, 1, 65, True), (0, None, 70, False)],
        [(900, 1, 0, False), (500, 401, 61, False)],  # a backlog that drains
    ],
)
async def test_an_outbox_that_grows_or_stands_still_is_an_alarm(database, steps):
    async with announcing(database) as announcer:
        watch = station_health.OutboxWatch(LIMITS, announcer)
        for waiting, oldest, now_s, stands in steps:
            watch.check(waiting, oldest, now_s)
            assert (Alarm.OUTBOX in announcer.alarms) == stands


@pytest.mark.parametrize(("step_s", "words"), [(90, "forward by 90 s"), (-90, "back by 90 s")])
async def test_a_clock_step_stands_for_an_hour(database, step_s, words):
    async with announcing(database) as announcer:
        watch = station_health.ClockWatch(announcer)
        watch.check(1000, 0)
        watch.check(1501, 500)  # a leap second
        assert not announcer.alarms
        watch.check(1502 + step_s, 501)
        watch.check(5101 + step_s, 4100)
        assert words in announcer.alarms[Alarm.CLOCK]
        watch.check(5102 + step_s, 4101)
        assert not announcer.alarms


async def test_the_watch_sees_the_real_disk_and_outbox_and_drops_orphans(database, monkeypatch):
    wall = iter(range(0, 10**9, 1000))
    clocks = SimpleNamespace(monotonic=time.monotonic, time=lambda: next(wall))
    monkeypatch.setattr(station_health, "time", clocks)
    monkeypatch.setattr(station_health, "STORAGE_INTERVAL_S", 0.01)
    monkeypatch.setattr(station_health, "CLOCK_INTERVAL_S", 0.01)
    health = HealthSettings(min_free_mb=1e12, outbox_events=1)
    file = database.path.with_name("station.toml")
    config = StationConfig("test", database.path, [], Address("127.0.0.1"), False, health, file)
    expected = {Alarm.DISK, Alarm.OUTBOX, Alarm.CLOCK}
    async with announcing(database) as announcer:
        announcer.on_behalf_of("gone").fail(Alarm.LINK, "lost")
        event = announcer.event(Kind.RUN, None, {})
        await announcer.writer.submit(lambda writing: writing.announce(event))
        watching = asyncio.create_task(station_health.watch(config, database, announcer))
        await until(lambda: announcer.alarms.keys() == expected)
        watching.cancel()
    with database.read() as connection:
        assert {each.alarm for each in alarms.standing(connection)} == expected
    async with announcing(database) as restarted:
        assert restarted.alarms == announcer.alarms


def test_status_reads_the_database_of_a_daemon_that_is_down_or_hangs(database, acqd):
    async def fail():
        async with announcing(database) as announcer:
            announcer.fail(Alarm.CLOCK, "it stepped")

    asyncio.run(fail())
    down = acqd("status", "--db", database.path)
    assert down.code == 1
    for words in ("no daemon runs", "station: clock alarm: it stepped", "1 waiting"):
        assert words in down.stdout
    with station_lock.held(database.path):
        (hung,) = acqd("status", "--db", database.path, "--format", "json").rows
    assert (hung["ok"], hung["daemon"], len(hung["alarms"])) == (False, "unreachable", 1)


def test_status_creates_no_database(tmp_path, acqd):
    outcome = acqd("status", "--db", tmp_path / "typo.db")
    assert outcome.code == 1
    assert "no such database" in outcome.stdout
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(("min_free_mb", "code"), [(0, 0), (1e12, 1)])
def test_status_asks_the_real_daemon(tmp_path, acqd, start_acqd, min_free_mb, code):
    config = write_station(tmp_path, gc1=simulated(simulator={"speed": 1}))
    config.write_text(f"{config.read_text()}\n[health]\nmin_free_mb = {min_free_mb}\n")
    start_acqd("run", "--config", config)
    deadline = time.monotonic() + PATIENCE_S
    while True:
        outcome = acqd("status", "--config", config, "--format", "json")
        (status,) = outcome.rows
        if status["daemon"] == "running" and len(status["alarms"]) == code:
            break
        assert time.monotonic() < deadline, status
        time.sleep(0.1)
    assert (outcome.code, len(status["problems"])) == (code, code)
    assert list(status["instruments"]) == ["gc1"]
    assert acqd("status", "--config", config).stdout.startswith("Needs" if code else "All is well")


def test_status_names_a_lost_broker_and_a_pause(tmp_path, acqd, start_acqd, broker):
    config = write_station(tmp_path, broker, gc1=simulated(simulator={"speed": 1}))
    start_acqd("run", "--config", config)

    def wait_for(words):
        deadline = time.monotonic() + PATIENCE_S
        while words not in (outcome := acqd("status", "--config", config)).stdout:
            assert time.monotonic() < deadline, outcome.stdout
            time.sleep(0.1)
        return outcome.code

    wait_for("daemon    running")
    acqd("pause", "--config", config)
    assert wait_for("gc1 is paused") == 1
    broker.stop()
    assert wait_for("events do not reach the broker") == 1
