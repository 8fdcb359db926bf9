"""Stations for tests: their files, a source that does as it is told, and what they stored."""

import asyncio
import time

import numpy as np
import pytest
import tomli_w

from acqd.instrument import Channel, Phase, Points, Started
from acqd.station.daemon import Station
from acqd.store import peaks, recordings, runs
from acqd.store.database import Database

PATIENCE_S = 30
POLL_S = 0.01


def simulated(driver="varian-3800", *, simulator=None, **keys):
    """An instrument's table, for one run at full speed unless `simulator` says otherwise."""
    simulator = {"speed": "max", "runs": 1, **(simulator or {})}
    return {"driver": driver, "link": "simulator", **keys, "simulator": simulator}


def write_station(folder, broker=None, **instruments):
    mqtt = {"mqtt": {"host": broker.host, "port": broker.port}} if broker else {}
    path = folder / "station.toml"
    path.write_text(tomli_w.dumps({"name": "test", **mqtt, "instruments": instruments}))
    return path


def stored_runs(path):
    """Each run in the database, with its peaks by channel."""
    with Database(path, create=False) as database, database.read() as connection:
        loaded = [recordings.load(connection, run.id) for run in runs.listing(connection)]
        return [
            (run, {name: peaks.load(connection, c.id) for name, c in run.channels.items()})
            for run in loaded
        ]


def assert_same_peaks(found, expected):
    assert len(found) == len(expected) > 0
    for one, other in zip(found, expected, strict=True):
        assert one == {
            key: pytest.approx(value, rel=1e-9, abs=1e-9) if isinstance(value, float) else value
            for key, value in other.items()
        }


class Watched(Station):
    """A station that keeps its events."""

    def __init__(self, config):
        super().__init__(config)
        self.heard = []

    async def run(self):
        with self.feed.listening(self.heard.append):
            return await super().run()

    def payloads(self, kind):
        return [message.payload for message in self.heard if message.kind == kind]

    def alarms(self):
        return [(alarm["alarm"], alarm["state"]) for alarm in self.payloads("alarm")]


async def until(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline, "the condition never held"
        await asyncio.sleep(POLL_S)


def noise(first, count):
    """Points `first` onwards of a quiet channel at 10 Hz."""
    signal = np.random.default_rng(first).normal(100, 2, count).round()
    return Points("a", np.arange(first, first + count) / 10, signal)


class Scripted:
    """Each script is a run: events to give, errors to raise, and async functions to await."""

    channels = (Channel("a", "uV", 10.0),)

    def __init__(self, *scripts, can_wait=False):
        self.can_wait = can_wait
        self.calls = []
        self._scripts = list(scripts)

    @property
    def exhausted(self):
        return not self._scripts

    async def open(self):
        self.calls.append("open")

    async def close(self):
        self.calls.append("close")

    async def run(self, request):
        await request.permission()
        yield Phase.RUNNING
        yield Started()
        for step in self._scripts.pop(0):
            if isinstance(step, Exception):
                raise step
            if callable(step):
                await step()
            else:
                yield step
        yield Phase.ENDED
