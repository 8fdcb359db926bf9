"""The alarms that runs raise and clear, through a whole station, over restarts."""

import asyncio
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from acqd import Method
from acqd.instrument import Channel, Phase, Points, Started
from acqd.station.config import Instrument, StationConfig
from acqd.station.health.signal_watch import SignalWatch
from tests.support.station import Scripted, Watched

TIME_S = np.arange(600) / 10
LIMIT = 10_000
FIRST_DAY = datetime(2025, 3, 4, 5, 6, tzinfo=UTC)
COMPOUND = '[[compounds]]\nname = "ch4"\nretention_time_s = 30\nwindow_s = 5\n'
REFERENCE = Method.from_toml(COMPOUND + "reference = true\n")


def trace(height=1000, noise=2.0, at_s=30):
    peak = height * np.exp(-(((TIME_S - at_s) / 1.5) ** 2) / 2)
    return np.minimum(peak + np.random.default_rng(0).normal(100, noise, len(TIME_S)), LIMIT)


class Gc(Scripted):
    channels = (Channel("a", "uV", 10.0, clip_level=LIMIT, time_estimated=True),)
    day = 0

    async def run(self, request):
        await request.permission()
        yield Phase.RUNNING
        yield Started(FIRST_DAY + timedelta(days=self.day))
        yield Points("a", TIME_S, self._scripts.pop(0))
        yield Phase.ENDED


@pytest.fixture
def db(tmp_path):
    return tmp_path / "station.db"


def station_after(db, *signals, day=0, **facts):
    source = Gc(*signals, can_wait=True)
    source.day = day
    station = Watched(StationConfig("test", db, [Instrument("gc", source, **facts)]))
    asyncio.run(station.run())
    return station


def alarms_of(db, *signals, **facts):
    return station_after(db, *signals, **facts).alarms()


def test_a_fault_that_comes_and_goes_over_restarts_is_one_alarm(db, acqd, caplog):
    flat, good = np.full(len(TIME_S), 7.0), trace()
    assert alarms_of(db, good, flat, good) == [("flat", "raised")]
    assert "gc: flat alarm raised: run 250304.0506-2: a stayed at 7 uV" in caplog.text
    assert alarms_of(db, flat, good, good) == []
    assert alarms_of(db, good) == [("flat", "cleared")]
    assert alarms_of(db, good) == []
    (shown,) = acqd("show", 2, "--db", db, "--format", "json").rows
    assert shown["faults"] == {"flat": "a stayed at 7 uV"}


def test_clean_air_runs_do_not_clear_a_standard_that_clips(db):
    assert alarms_of(db, trace(2 * LIMIT), run_type="std") == [("clipped", "raised")]
    assert alarms_of(db, *[trace()] * 4, run_type="air") == []
    assert alarms_of(db, trace(), run_type="std") == [("clipped", "cleared")]


def test_only_a_named_peak_matters_where_the_method_names_some(db):
    method = Method.from_toml(COMPOUND)
    assert alarms_of(db, trace(2 * LIMIT, at_s=45), method=method) == []
    assert alarms_of(db, trace(2 * LIMIT), method=method) == [("clipped", "raised")]


@pytest.mark.parametrize("facts", [{"run_type": "blank"}, {"run_type": "zero"}, {"flush": True}])
def test_runs_without_a_sample_neither_raise_nor_clear_a_missing_reference(db, facts):
    empty = trace(0)
    assert alarms_of(db, empty, method=REFERENCE, **facts) == []
    assert alarms_of(db, empty, method=REFERENCE) == [("reference", "raised")]
    assert alarms_of(db, *[trace()] * 3, method=REFERENCE, **facts) == []
    assert alarms_of(db, trace(), trace(), method=REFERENCE) == []
    assert alarms_of(db, trace(), method=REFERENCE) == [("reference", "cleared")]


@pytest.mark.parametrize(("far", "between"), [(5, 2.5), (0.2, 0.4)])
def test_noise_is_judged_by_its_own_norm(db, acqd, far, between):
    usual, odd = trace(), trace(noise=2 * far)
    assert alarms_of(db, *[usual] * 10, odd, odd, usual) == []
    assert alarms_of(db, *[odd] * 4, day=1) == [("noise", "raised")]
    assert alarms_of(db, *[trace(noise=2 * between)] * 3, day=1) == []
    assert alarms_of(db, *[usual] * 3, day=1) == [("noise", "cleared")]

    first, second = acqd("noise", "--db", db, "--format", "json").rows
    assert (first["day"], first["runs"], first["unit"]) == ("2025-03-04", 13, "uV/s")
    (shown,) = acqd("show", 1, "--db", db, "--format", "json").rows
    assert first["median"] == shown["channels"][0]["noise"]
    assert second["norm"] == first["median"]
    assert acqd("noise", "--db", db, "--last", 1, "--format", "json").rows == [second]
    (station := db.with_name("station.toml")).write_text(f'database = "{db.name}"')
    assert "2025-03-05  gc" in acqd("noise", "--config", station).stdout


def test_names_stay_unique_when_the_clock_steps_back(db, acqd):
    for day in (0, 1, 0, 0):
        station_after(db, trace(), day=day, run_type="std", port=5)
    names = {run["id"]: run["name"] for run in acqd("runs", "--db", db, "--format", "json").rows}
    first = "250304.0506.std.5"
    assert names == {1: first, 2: "250305.0506.std.5", 3: f"{first}-2", 4: f"{first}-3"}
    (status,) = acqd("status", "--db", db, "--format", "json").rows
    assert status["instruments"]["gc"]["last_run"]["id"] == 4


def test_a_flush_and_an_estimated_time_base_are_announced_and_shown(db, acqd):
    events = station_after(db, trace(), flush=True).payloads("run")
    assert [(e["flush"], e["channels"][0]["time_estimated"]) for e in events] == [(True, True)] * 2
    assert acqd("runs", "--db", db).stdout.split()[-1] == "yes"
    assert "times are estimated" in acqd("show", 1, "--db", db).stdout


@pytest.mark.parametrize("size", [1, 7, 600])
@pytest.mark.parametrize(
    ("signal", "expected"),
    [
        (trace(), None),
        (trace(noise=0).round()[np.r_[200:600, 0:200]], None),  # quiet, with an early peak
        (np.where(TIME_S < 20, trace(), 5), "a stayed at 5 uV from 20 s on"),
        (np.full(len(TIME_S), np.nan), "a gave no values"),
    ],
)
def test_a_frozen_signal_is_told_from_a_quiet_one(size, signal, expected):
    watch = SignalWatch(Gc.channels[0])
    for first in range(0, len(signal), size):
        watch.feed(TIME_S[first : first + size], signal[first : first + size])
    assert watch.flat() == expected
