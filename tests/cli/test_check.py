import asyncio
import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest

from acqd.instrument import LinkError
from acqd.station import checking
from acqd.station.config import Instrument, load_config
from acqd.store import station_lock
from acqd.store.database import Database
from tests.support.station import Scripted, simulated, write_station


class Device(Scripted):
    """A link or a valve that cannot move."""

    def __init__(self, opening=None, at=3):
        super().__init__()
        self._opening, self._at = opening, at

    async def open(self):
        await super().open()
        if self._opening == "hangs":
            await asyncio.Event().wait()
        if self._opening == "fails":
            raise LinkError("/dev/acqd/gc: no such port")

    async def position(self):
        return self._at


@pytest.fixture
def station(tmp_path):
    return write_station(tmp_path, gc1=simulated())


@pytest.fixture
def check(acqd, station):
    def run(*options):
        outcome = acqd("check", "--config", station, "--format", "json", *options)
        return outcome.code, {row["check"]: row["result"] for row in outcome.rows}

    return run


def fit(monkeypatch, station, link, **valves):
    config = replace(load_config(station), instruments=[Instrument("gc1", link, valves=valves)])
    monkeypatch.setattr(checking, "load_config", lambda _: config)


def test_a_sound_station_passes_until_its_broker_goes(check, tmp_path, broker):
    station = write_station(tmp_path, broker, gc1=simulated())
    sound = dict.fromkeys(["configuration", "database", "gc1 link", "broker"], "ok")
    assert check() == (0, sound)
    assert list(tmp_path.iterdir()) == [station]
    broker.stop()
    assert check() == (1, sound | {"broker": "failed"})


def test_a_bad_file_fails(check, tmp_path):
    write_station(tmp_path, gc1=simulated(bunch_rate=5))
    assert check() == (1, {"configuration": "failed"})


def test_an_unusable_database_fails(check, tmp_path):
    Database(tmp_path / "newer.db").close()
    with closing(sqlite3.connect(tmp_path / "newer.db")) as connection, connection:
        connection.execute("UPDATE alembic_version SET version_num = '9999'")
    for name in ("newer.db", "missing/acqd.db", "station.toml"):
        code, results = check("--db", tmp_path / name)
        assert (code, results["database"]) == (1, "failed")


def test_every_device_is_tried_and_closed(check, station, monkeypatch):
    link, valves = Device("fails"), {"a": Device("hangs"), "b": Device(at=None), "c": Device()}
    fit(monkeypatch, station, link, **valves)
    monkeypatch.setattr(checking, "LIMIT_S", 0.3)
    code, results = check()
    assert (code, list(results.values())[2:6]) == (1, ["failed", "failed", "failed", "ok"])
    assert all(device.calls == ["open", "close"] for device in (link, *valves.values()))


def test_a_running_daemons_devices_are_left_alone(check, station, monkeypatch):
    link, valve = Device(), Device()
    fit(monkeypatch, station, link, inlet=valve)
    with station_lock.held(station.with_name("acqd.db")):
        code, results = check()
    assert (code, results["gc1 link"], results["gc1 valve inlet"]) == (0, "skipped", "skipped")
    assert link.calls == valve.calls == []
