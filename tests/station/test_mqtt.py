import asyncio
import json
import signal
from dataclasses import replace

import numpy as np
import pytest

from acqd import read
from acqd.station import replaying
from acqd.station.config import load_config
from acqd.store import outbox
from acqd.store.database import Database
from tests.support.broker import Subscriber
from tests.support.station import (
    Watched,
    assert_same_peaks,
    simulated,
    stored_runs,
    until,
    write_station,
)

ENVELOPE = {"schema", "id", "sequence", "time", "run", "channel"}


@pytest.fixture
def csv(tmp_path):
    time_s = np.arange(600) / 10
    shape = sum(900 * np.exp(-(((time_s - at) / 1.5) ** 2)) for at in (20, 40))
    values = shape + np.random.default_rng(1).normal(50, 1, 600)
    np.savetxt(tmp_path / "run.csv", np.c_[time_s, values], delimiter=",")
    return tmp_path / "run.csv"


def peaks_of(subscriber):
    return [
        {key: value for key, value in event.items() if key not in ENVELOPE}
        for event in subscriber.payloads("peak")
    ]


def sequences(subscriber):
    return [event["sequence"] for event in subscriber.payloads("run", "peak", "alarm")]


async def test_every_topic_arrives_with_its_fields(tmp_path, broker):
    path = write_station(tmp_path, broker, gc1=simulated(simulator={"speed": 600}))
    config = replace(load_config(path), publish_signal=True)
    with Subscriber(broker) as subscriber:
        outcome = await Watched(config).run()
        subscriber.catch_up()

    kinds = ("gc1/trigger", "gc1/peak", "gc1/run", "gc1/signal", "status")
    assert {topic for topic, _ in subscriber.messages} == {f"acqd/test/{kind}" for kind in kinds}
    [(run, found)] = stored_runs(config.database)
    assert peaks_of(subscriber) == [peak.to_dict() for peak in found["front"]]
    assert all(event.keys() > ENVELOPE for event in subscriber.payloads("peak"))
    assert sequences(subscriber) == list(range(1, len(found["front"]) + 3))
    assert [event["state"] for event in subscriber.payloads("run")] == ["running", "complete"]
    thinned = [value for event in subscriber.payloads("signal") for value in event["signal"]]
    assert max(thinned) == run.recording.signal.max()
    assert len(thinned) < run.run.points / 2
    states = [status["state"] for status in subscriber.payloads("status")]
    assert (states[0], states[-1], outcome.undelivered) == ("online", "offline", 0)


async def test_a_broker_that_comes_back_gets_the_events_of_its_absence(tmp_path, broker, caplog):
    path = write_station(tmp_path, broker, gc=simulated(simulator={"speed": 200, "runs": 99}))
    station = Watched(load_config(path))
    caplog.set_level("INFO", "acqd")
    async with asyncio.TaskGroup() as tasks:
        running = tasks.create_task(station.run())
        await until(lambda: "connected to the broker" in caplog.text)
        broker.stop()
        await until(lambda: "events wait in the outbox" in caplog.text)
        before = len(station.payloads("peak"))
        await until(lambda: len(station.payloads("peak")) > before + 1)
        broker.start()
        with Subscriber(broker) as subscriber:  # holds up the loop, so it connects first
            await until(lambda: subscriber.payloads("peak"))
            station.stop()
            assert (await running).undelivered == 0
            subscriber.catch_up()
    missed = station.payloads("peak")[before:]
    assert subscriber.payloads("peak")[-len(missed) :] == missed
    assert set(np.diff(sequences(subscriber))) == {1}


def test_replay_keeps_its_events_until_a_broker_takes_them(tmp_path, acqd, broker, csv):
    arguments = ("replay", csv, "--db", tmp_path / "x.db", "--mqtt", broker.address)
    broker.stop()
    failed = acqd(*arguments)
    assert failed.code == 1
    assert f"{broker.address} cannot be reached; 4 events are kept" in failed.stderr
    broker.start()
    with Subscriber(broker) as subscriber:
        assert acqd(*arguments).code == 0
        subscriber.catch_up()
    assert sequences(subscriber) == list(range(1, 9))
    assert peaks_of(subscriber) == 2 * acqd("integrate", csv, "--format", "json").rows[0]["peaks"]


def test_a_real_run_gives_the_peaks_of_integrate(tmp_path, acqd, broker, shared_data):
    path, db = shared_data / "varian" / "NSO-1_001.cdf", tmp_path / "x.db"
    with Subscriber(broker) as subscriber:
        outcome = acqd("replay", path, "--db", db, "--mqtt", broker.address, "--speed", "max")
        subscriber.catch_up()
    assert outcome.code == 0
    [(run, _)] = stored_runs(db)
    assert run.run.points == 53_543
    assert np.array_equal(run.recording.signal, read(path).signal)
    [integrated] = acqd("integrate", path, "--format", "json").rows
    assert_same_peaks(peaks_of(subscriber), integrated["peaks"])


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_in_a_peak_closes_it_and_delivers_it(tmp_path, broker, start_acqd, number):
    slow = {"retention_time_s": 60, "height_uv": 5e5, "width_s": 8, "tailing": 40}
    simulator = {"speed": 80, "channels": [{"peaks": [slow]}]}
    gc = simulated(stabilisation_s=0, run_length_s=3000, simulator=simulator)
    path = write_station(tmp_path, broker, gc=gc)
    path.write_text(path.read_text().replace("[mqtt]", "[mqtt]\nsignal = true"))
    with Subscriber(broker) as subscriber:
        process = start_acqd("run", "--config", path)
        subscriber.wait_for(
            lambda: any(s["time_s"][-1] > 70 for s in subscriber.payloads("signal"))
        )
        process.send_signal(number)
        assert process.wait(30) == 0, process.stderr.read()
        subscriber.catch_up()
    [(run, found)] = stored_runs(tmp_path / "acqd.db")
    end = subscriber.payloads("run")[-1]
    assert run.run.state == end["state"] == "interrupted"
    assert run.recording.time_s[-1] >= subscriber.payloads("signal")[-1]["time_s"][-1]
    assert "unfinished" in found["front"][-1].marks
    assert peaks_of(subscriber) == [peak.to_dict() for peak in found["front"]]


def test_the_will_says_offline_after_a_kill_and_is_retained(tmp_path, broker, start_acqd):
    path = write_station(tmp_path, broker, gc=simulated(simulator={"speed": 1}))
    with Subscriber(broker) as subscriber:
        process = start_acqd("run", "--config", path)
        subscriber.wait_for(lambda: subscriber.payloads("status"))
        process.kill()
        subscriber.wait_for(lambda: subscriber.payloads("status")[-1]["state"] == "offline")
    with Subscriber(broker) as late:
        assert [status["state"] for status in late.payloads("status")] == ["offline"]


def test_watch_shows_peaks_in_each_format(tmp_path, acqd, broker, start_acqd, csv):
    forms = ("table", "json", "csv")
    watchers = [start_acqd("watch", "--mqtt", broker.address, "--format", f) for f in forms]
    for watcher in watchers:
        assert "Watching" in watcher.stderr.readline()
    replayed = acqd(
        "replay", csv, "--db", tmp_path / "x.db", "--mqtt", broker.address, "--format=json"
    )
    peak = replayed.rows[0]["peaks"][0]
    table, as_json, as_csv = (
        next(line for line in watcher.stdout if word in line)
        for watcher, word in zip(watchers, (" peak ", "/peak", "/peak"), strict=True)
    )
    assert f"{peak['retention_time_s']:.2f} s" in table
    assert json.loads(as_json)["area"] == peak["area"]
    assert str(peak["area"]) in as_csv.split(",")


def test_watch_says_when_there_is_no_broker(acqd, broker):
    broker.stop()
    outcome = acqd("watch", "--mqtt", broker.address)
    assert outcome.code == 1
    assert f"no MQTT broker answers at {broker.address}" in outcome.stderr


def test_replay_leaves_a_stations_events_and_sequence_alone(tmp_path, acqd, broker, csv):
    db = tmp_path / "acqd.db"
    with Database(db) as database, database.write() as connection:
        waiting = [outbox.add(connection, "acqd/test/gc/peak", {}) for _ in range(3)]
    with Subscriber(broker) as subscriber:
        assert acqd("replay", csv, "--db", db, "--mqtt", broker.address).code == 0
        subscriber.catch_up()
    assert {topic.split("/")[1] for topic, _ in subscriber.messages} == {"replay"}
    assert sequences(subscriber) == [1, 2, 3, 4]
    with Database(db) as database, database.write() as connection:
        assert outbox.pending(connection, "test") == waiting
        assert outbox.add(connection, "acqd/test/gc/peak", {}).sequence == 4


def test_replay_stores_a_files_missing_values_as_gaps(tmp_path, acqd, csv):
    table = np.loadtxt(csv, delimiter=",")
    table[50, 1] = table[300:310, 1] = np.nan
    np.savetxt(csv, table, delimiter=",")
    assert acqd("replay", csv, "--db", tmp_path / "x.db").code == 0
    [(run, _)] = stored_runs(tmp_path / "x.db")
    [gaps] = run.gaps.values()
    assert [gap[:2] for gap in gaps] == [(4.9, 5.1), (29.9, 31.0)]


@pytest.mark.parametrize("steps_s", [[0.1, 0.1, 0.1, 0.2] * 150, [0.1] * 300 + [0.4] * 300])
def test_rounded_times_and_a_change_of_rate_are_no_gaps(csv, steps_s):
    np.savetxt(csv, np.c_[np.cumsum(steps_s), read(csv).signal], delimiter=",")
    assert replaying.from_file(str(csv), None, None).source.gaps == []
