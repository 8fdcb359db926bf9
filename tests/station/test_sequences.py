import asyncio
from contextlib import asynccontextmanager
from dataclasses import replace
from itertools import pairwise

import pytest

from acqd import Method
from acqd.errors import InputError
from acqd.instrument import Phase, Started
from acqd.station import acquisition, silence
from acqd.station.config import Instrument, StationConfig, load_config
from acqd.station.sequence import kept_valve
from acqd.station.sequence.settings import SequenceSettings
from acqd.station.sequence.slots import Slots
from acqd_simulators.emulators.valco import ValcoActuator
from acqd_simulators.emulators.wire import PtyWire
from acqd_simulators.valve import SimulatedValve
from tests.support.station import (
    Scripted,
    Watched,
    noise,
    simulated,
    stored_runs,
    until,
    write_station,
)

STD, AIR = {"type": "std", "port": 2}, {"type": "air", "port": 5}
LIST = {"selector": "inlet", "runs": [STD, AIR]}


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    monkeypatch.setattr(acquisition, "LOOK_S", 0.02)
    monkeypatch.setattr(acquisition, "FIRST_RETRY_S", 0.02)
    monkeypatch.setattr(kept_valve, "POLL_S", 0.02)


class Gc(Scripted):
    """Once permitted, it runs for as long as the test keeps its contact closed."""

    exhausted = False

    def __init__(self):
        super().__init__()
        self.closed, self.armed = False, False

    async def run(self, request):
        yield Phase.READY
        await request.permission()
        self.armed = True
        await until(lambda: self.closed)
        self.armed = False
        yield Phase.RUNNING
        yield Started()
        yield noise(0, 50)
        await until(lambda: not self.closed)
        yield Phase.ENDED


class Bench:
    def __init__(self, folder, sequence):
        self.gc, self.inlet, self.db = Gc(), SimulatedValve(6), folder / "a.db"
        self.instrument = Instrument(
            "gc", self.gc, valves={"inlet": self.inlet}, sequence=SequenceSettings(**sequence)
        )
        self.station = Watched(StationConfig("test", self.db, [self.instrument]))

    async def start(self):
        await until(lambda: self.gc.armed)
        await self.control._sequencer.valves["inlet"].check()
        self.gc.closed = True
        await until(lambda: self.control.live and self.control.live.record.id)

    async def end(self):
        self.gc.closed = False
        await until(lambda: self.control.live is None)

    async def one_run(self):
        await self.start()
        await self.end()


@asynccontextmanager
async def running(folder, **sequence):
    bench = Bench(folder, sequence)
    bench.task = asyncio.create_task(bench.station.run())
    try:
        await until(lambda: bench.station.acquisitions)
        bench.control = bench.station.acquisitions[0]
        yield bench
    finally:
        bench.station.stop()
        await bench.task


def labels(db):
    return [(run.run.type, run.run.port) for run, _ in stored_runs(db)]


async def through_valcos(folder, inlet, count, move_limit_s=5, **sequence):
    inject = ValcoActuator(2, legacy=True, move_s=0.01)
    inject.at = "B"  # as after a run that was cut short
    valves = {
        "inlet": {"driver": "valco", "port": "in", "positions": 6, "move_limit_s": move_limit_s},
        "inject": {"driver": "valco", "port": "inj", "positions": 2},
    }
    events = [{"time_s": t, "valve": "inject", "position": p} for t, p in [(9, "A"), (0, "B")]]
    sequence = {**LIST, "events": events, **sequence}
    gc = simulated(run_length_s=20, simulator={"runs": count}, valves=valves, sequence=sequence)
    station = Watched(load_config(write_station(folder, gc=gc)))
    with PtyWire(inlet, folder / "in"), PtyWire(inject, folder / "inj"):
        await station.run()
    return station, inject


async def test_a_list_repeats_after_its_flush_and_drives_the_valves(tmp_path):
    inlet = ValcoActuator(6, move_s=0.01)
    steps = [STD, {**AIR, "repeat": 2}]
    station, inject = await through_valcos(tmp_path, inlet, 5, runs=steps, flush_first=True)
    runs = [run.run for run, _ in stored_runs(tmp_path / "acqd.db")]
    assert [run.port for run in runs] == [2, 2, 5, 5, 2]
    assert [run.flush for run in runs] == [True, False, False, False, False]
    assert runs[0].name == f"{runs[0].started:%y%m%d.%H%M}.std.2"
    assert len({run.name for run in runs}) == 5
    assert (inlet.visited, inject.visited) == ([2, 5, 2, 5], ["A", *"BA" * 5])
    assert ("valve", "raised") not in station.alarms()


async def test_a_run_on_a_jammed_selector_keeps_its_points_but_not_its_label(tmp_path):
    inlet = ValcoActuator(6)
    inlet.at, inlet.jammed = 2, True
    station, _ = await through_valcos(tmp_path, inlet, 3, move_limit_s=0.05)
    assert labels(tmp_path / "acqd.db") == [("std", 2), (None, None), ("std", 2)]
    assert {run.run.points for run, _ in stored_runs(tmp_path / "acqd.db")} == {200}
    assert [s for alarm, s in station.alarms() if alarm == "valve"][:2] == ["raised", "cleared"]


async def test_a_selector_turned_by_hand_is_put_back_and_the_run_is_a_flush(tmp_path):
    async with running(tmp_path, **LIST, start="contact") as bench:
        await until(lambda: bench.inlet.at == 2)
        bench.inlet.at = 4
        await until(lambda: ("valve", "cleared") in bench.station.alarms())
        await bench.start()
        assert (bench.inlet.at, bench.control.status()["run"]["flush"]) == (2, True)


async def test_a_selector_turned_in_a_run_takes_the_label_from_its_end(tmp_path):
    async with running(tmp_path, **LIST) as bench:
        await bench.start()
        bench.inlet.at = 4
        await until(lambda: bench.control.status()["run"]["port"] is None)
        await bench.end()
    assert [run["type"] for run in bench.station.payloads("run")] == ["std", None]
    assert labels(bench.db) == [(None, None)]


async def test_the_next_port_can_be_selected_during_the_run(tmp_path):
    async with running(tmp_path, **LIST, select_next_s=4) as bench:
        await bench.start()
        await until(lambda: bench.inlet.at == 5)
        status = bench.control.status()
    assert (status["run"]["port"], status["run"]["elapsed_s"]) == (2, 4.9)
    assert [label["port"] for label in status["next"]] == [5, 2, 5, 2]


async def test_pause_resume_and_stop_after_the_run(tmp_path):
    async with running(tmp_path, **LIST) as bench:
        await bench.start()
        bench.control.pause()
        await bench.end()
        await until(lambda: len(bench.station.payloads("run")) == 2)
        assert (bench.gc.armed, bench.control.progressing()) == (False, True)
        bench.control.resume()
        await bench.start()
        bench.control.stop_after_run()
        await bench.end()
        await until(bench.task.done)
    assert labels(bench.db) == [("std", 2), ("air", 5)]
    assert {run.run.state for run, _ in stored_runs(bench.db)} == {"complete"}


async def test_a_stop_between_runs_is_at_once(tmp_path):
    async with running(tmp_path, start="clock", every_s=1e9) as bench:
        await until(lambda: bench.control.status()["next_start"])
        bench.control.stop_after_run()
        await until(bench.task.done)
    assert (labels(bench.db), bench.station.alarms()) == ([], [])


async def test_a_gc_that_starts_while_paused_is_recorded_outside_the_list(tmp_path):
    async with running(tmp_path, **LIST, start="contact") as bench:
        bench.control.pause()
        await bench.one_run()
        bench.control.resume()
        await bench.one_run()
    assert labels(bench.db) == [(None, None), ("std", 2)]


async def test_a_stopped_instrument_begins_again_with_a_flush(tmp_path):
    async with running(tmp_path, **LIST, flush_first=True) as bench:
        await bench.one_run()
        bench.control.stop_after_run()
        await until(lambda: bench.control.status()["next"][0]["flush"])


async def test_a_run_that_does_not_start_is_an_alarm_until_one_does(tmp_path):
    async with running(tmp_path, start="contact", start_limit_s=0.05) as bench:
        await until(lambda: ("no_start", "raised") in bench.station.alarms())
        await bench.start()
        assert "no_start" not in bench.control.status()["alarms"]


async def test_a_silent_source_is_opened_again(tmp_path, monkeypatch):
    async with running(tmp_path) as bench:
        await until(lambda: bench.gc.armed)
        monkeypatch.setattr(silence, "SILENCE_S", 0.01)
        await bench.start()
        monkeypatch.setattr(silence, "SILENCE_S", 120)
        await until(lambda: bench.gc.calls.count("open") > 1)
        assert "nothing came" in bench.control.status()["alarms"]["link"]
    assert stored_runs(bench.db)[0][0].run.state == "interrupted"


async def test_a_source_that_cannot_be_reopened_is_no_progress(tmp_path, monkeypatch):
    async with running(tmp_path) as bench:
        await bench.start()
        monkeypatch.setattr(bench.control, "_interrupt", lambda: None)
        assert bench.control.progressing()
        bench.control._silence.limit_s = 0.01
        await until(lambda: not bench.control.progressing())


async def test_a_reload_takes_effect_at_the_next_run(tmp_path, caplog):
    async with running(tmp_path, **LIST) as bench:
        await bench.start()
        tank = SequenceSettings(selector="inlet", runs=[{"type": "tank", "port": 3}])
        new = replace(bench.instrument, sequence=tank, method=Method(threshold=9.0))
        bench.control.reload(replace(new, hardware={"bunch_rate": 8}))
        wrong = SequenceSettings(selector="other", runs=[AIR])
        with pytest.raises(InputError, match="no valve named 'other'"):
            bench.control.reload(replace(new, sequence=wrong))
        assert bench.inlet.at == 2
        await bench.end()
        await bench.one_run()
    assert labels(bench.db) == [("std", 2), ("tank", 3)]
    assert [run.method_toml is None for run, _ in stored_runs(bench.db)] == [True, False]
    assert "bunch_rate needs a restart" in caplog.text


@pytest.mark.parametrize("step_s", [0, -1, -60, -400, -86_000, 1, 200, 550, 86_000])
@pytest.mark.parametrize("at_s", [505, 700, 1099])
def test_a_step_of_the_clock_neither_stalls_nor_doubles_the_runs(step_s, at_s):
    slots, steady_s, starts = Slots(), 0.0, []
    while steady_s < 5000:
        wall_s = 600_130 + steady_s + (step_s if steady_s >= at_s else 0)
        wait_s = slots.wait_s(600, 30, wall_s, steady_s)
        if not wait_s:
            starts.append(steady_s)
            assert (wall_s - 30) % 600 <= 2
        steady_s += min(wait_s, 0.5) or 1
    assert len(starts) >= 7
    assert all(300 <= b - a <= 1200 for a, b in pairwise(starts))


async def test_runs_start_on_the_clock(tmp_path):
    async with running(tmp_path, **LIST, start="clock", every_s=0.2) as bench:
        await bench.one_run()
        await bench.one_run()
    assert labels(bench.db) == [("std", 2), ("air", 5)]
