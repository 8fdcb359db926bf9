import numpy as np
import pytest

from acqd import Method, integrate
from acqd.station.config import load_config
from acqd.station.demo_station import write_demo_station
from acqd.store import outbox
from acqd.store.database import Database
from tests.support.station import Watched, assert_same_peaks, simulated, stored_runs, write_station


def channel(name, *times_s):
    peaks = [{"retention_time_s": at, "height_uv": 200 * at, "width_s": 3} for at in times_s]
    return {"name": name, "peaks": peaks}


THREE = [channel("front", 30, 70), channel("middle", 45), channel("rear", 25, 55, 90)]


async def test_several_instruments_store_every_point_and_find_the_true_peaks(tmp_path):
    drift = {"response_scatter": 0.05, "retention_scatter": 0.005}
    config = load_config(
        write_station(
            tmp_path,
            air=simulated(simulator={"seed": 1, "runs": 2, "drift": drift}),
            fast=simulated("varian-450", bunch_rate=4, simulator={"seed": 2}),
            three=simulated(run_length_s=120, simulator={"seed": 3, "channels": THREE}),
        )
    )
    station = Watched(config)
    outcome = await station.run()

    assert (outcome.faults, station.alarms()) == ([], [])
    stored = stored_runs(config.database)
    assert len(stored) == 4
    for instrument in config.instruments:
        own = [each for each in stored if each[0].run.instrument == instrument.name]
        for number, (run, found) in enumerate(own, 1):
            assert run.run.state == "complete"
            truth = instrument.source.whole_run(number)
            assert [trace.channel for trace in run.recording.traces] == list(truth)
            for trace in run.recording.traces:
                name, true = trace.channel, truth[trace.channel]
                assert np.array_equal(trace.time_s, true.trace.time_s)
                assert np.array_equal(trace.signal, true.trace.signal)
                assert np.array_equal(run.monitors[name].signal, true.monitor.signal)
                assert run.channels[name].monitor_noise > 0
                times_s = [peak.retention_time_s for peak in true.peaks]
                assert [p.retention_time_s for p in found[name]] == pytest.approx(times_s, abs=0.1)
                areas = [peak.area for peak in true.peaks]
                assert [peak.area for peak in found[name]] == pytest.approx(areas, rel=0.02)
                live = station.payloads("peak")
                live = [p["area"] for p in live if (p["run"], p["channel"]) == (run.run.id, name)]
                assert live == [peak.area for peak in found[name]]


async def test_without_a_broker_events_reach_the_feed_and_not_the_outbox(tmp_path):
    config = load_config(write_demo_station(tmp_path, None))
    station = Watched(config)
    await station.run()

    kinds = [message.kind for message in station.heard if message.kind in ("run", "peak")]
    assert kinds == ["run", *["peak"] * 8, "run"]
    assert {trigger["run"] for trigger in station.payloads("trigger")} == {1}
    truth = config.instruments[0].source.whole_run()["front"].peaks
    final = station.payloads("run")[-1]["channels"][0]["peaks"]
    assert [peak["name"] for peak in final] == [peak.name for peak in truth]
    with Database(config.database) as database, database.read() as connection:
        assert outbox.backlog(connection) == 0


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_a_run_its_replay_and_integrate_agree(tmp_path, acqd, seed):
    write_demo_station(tmp_path, None)
    clipped = {"name": "rear", "clip_uv": 30_000, "upsets": [{"time_s": 100, "height_uv": 900}]}
    simulator = {"seed": seed, "channels": [{"name": "front"}, clipped]}
    method = {"method": "method.toml"} if seed else {}
    path = write_station(tmp_path, gc=simulated(bunch_rate=2**seed, simulator=simulator, **method))
    first, second = tmp_path / "acqd.db", tmp_path / "replayed.db"
    assert acqd("run", "--config", path).code == 0
    assert acqd("replay", first, "--run", 1, "--db", second).code == 0

    [(run, live)], [(_, replayed)] = stored_runs(first), stored_runs(second)
    for trace in run.recording.traces:
        stored = run.channels[trace.channel]
        method = Method.from_toml(stored.method_toml)
        batch = integrate(trace.time_s, trace.signal, method, clip_level=stored.clip_level)
        for again in (replayed[trace.channel], batch.peaks):
            assert_same_peaks(
                [peak.to_dict() for peak in again], [peak.to_dict() for peak in live[trace.channel]]
            )
