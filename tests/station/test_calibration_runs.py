import pytest

from acqd import Method
from acqd.instrument import LinkError, Points
from acqd.station.config import Instrument, StationConfig, load_config
from tests.support.station import Scripted, Watched, simulated, stored_runs, write_station
from tests.support.traces import trace

METHOD = Method(compounds=[{"name": "a", "retention_time_s": 30, "reference": True}])


async def times_used(folder, run_type, *peaks_s, method=METHOD, then=()):
    """Start a station for one run per peak, and tell the time that each run's method expected."""
    scripts = [[Points("a", *trace((at, 900), seconds=60)), *then] for at in peaks_s]
    instrument = Instrument("gc", Scripted(*scripts, can_wait=True), method, run_type=run_type)
    await Watched(StationConfig("test", folder / "a.db", [instrument])).run()
    runs = sorted((run for run, _ in stored_runs(folder / "a.db")), key=lambda run: run.run.id)
    used = [Method.from_toml(run.method_toml) for run in runs[-len(peaks_s) :]]
    return [round(each.compounds[0].retention_time_s) for each in used]


async def test_calibration_runs_move_the_times_also_across_a_restart(tmp_path):
    assert await times_used(tmp_path, "cal", 32, 34) == [30, 32]
    assert await times_used(tmp_path, "air", 36, 36) == [34, 34]
    assert await times_used(tmp_path, "std", 36, 36) == [34, 34]


async def test_a_changed_method_file_starts_afresh_also_when_changed_back(tmp_path):
    await times_used(tmp_path, "cal", 32)
    assert await times_used(tmp_path, "air", 32, method=METHOD.changed(threshold=6.0)) == [30]
    assert await times_used(tmp_path, "air", 32) == [30]


async def test_an_interrupted_run_moves_nothing(tmp_path):
    await times_used(tmp_path, "cal", 32, then=[LinkError("unplugged")])
    assert await times_used(tmp_path, "air", 32) == [30]


async def test_the_end_of_a_run_names_its_missing_references(tmp_path):
    source = Scripted([Points("a", *trace((45, 900), seconds=60))], can_wait=True)
    station = Watched(StationConfig("test", tmp_path / "a.db", [Instrument("gc", source, METHOD)]))
    await station.run()
    assert station.payloads("run")[-1]["channels"][0]["missing_references"] == ["a"]


@pytest.mark.parametrize("table", ["moves", "channels.front.moves"])
def test_a_station_refuses_moves(tmp_path, table):
    (tmp_path / "m.toml").write_text(f"[[{table}]]\nretention_time_s = 30\nend_s = 40\n")
    with pytest.raises(ValueError, match=r"gc\.method: .*m\.toml: moves are for one run only"):
        load_config(write_station(tmp_path, gc=simulated(method="m.toml")))
