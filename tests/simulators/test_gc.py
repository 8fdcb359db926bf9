import re
import tomllib
from pathlib import Path

import numpy as np
import pytest

from acqd.instrument import Phase
from acqd_simulators.bench import simulated_gc
from acqd_simulators.peak_shapes import TruePeak
from tests.support.sources import GO, VirtualClock, joined, one_run

EVERYTHING = {
    "spikes": {"per_run": 5},
    "upsets": [{"time_s": 5, "height_uv": -3000}],
    "bleed": {"height_uv": 900},
    "clip_uv": 30_000,
}


def quiet(drift=None, **channel):
    channel = {"peaks": [], "noise_uv": 0, "offset_uv": 0} | channel
    return simulated_gc(bunch_rate=1, simulator={"channels": [channel], "drift": drift or {}})


def signal_at(gc, times_s):
    trace = gc.whole_run()["front"].trace
    return np.interp(times_s, trace.time_s, trace.signal)


@pytest.mark.parametrize("tailing", [0, 0.04, 0.05, 0.5, 3, 50])
def test_a_true_peak_has_the_measures_it_states(tailing):
    peak = TruePeak("a", retention_time_s=10, height=700, width_s=2, tailing=tailing)
    time_s = np.arange(0, 100, 0.001)
    signal = peak.at(time_s)
    assert time_s[signal.argmax()] == pytest.approx(10, abs=0.001)
    assert signal.max() == pytest.approx(700)
    assert np.ptp(time_s[signal >= 350]) == pytest.approx(2, abs=0.0021)
    assert np.trapezoid(signal, time_s) == pytest.approx(peak.area)
    assert (np.average(time_s, weights=signal) > 10.01) == (tailing >= 0.5)


@pytest.mark.parametrize("model", ["varian-3800", "varian-450"])
@pytest.mark.parametrize("speed", [3, 77, "max"])
async def test_the_stream_is_the_whole_run_at_any_speed(model, speed, monkeypatch):
    VirtualClock(monkeypatch)
    channels = [{"name": name, **EVERYTHING} for name in ("a", "b", "c")]
    table = {"seed": 4, "speed": speed, "channels": channels, "drift": {"retention_scatter": 0.01}}
    gc = simulated_gc(model, run_length_s=35, simulator=table)
    for number in (1, 2):
        events = await one_run(gc)
        for name, whole in gc.whole_run(number).items():
            for phase, trace in ((Phase.MONITORING, whole.monitor), (Phase.RUNNING, whole.trace)):
                assert np.array_equal(joined(events, phase, name), [trace.time_s, trace.signal])
    assert not gc.exhausted


async def test_each_phase_takes_its_time(monkeypatch):
    clock = VirtualClock(monkeypatch)
    gc = simulated_gc(stabilisation_s=30, run_length_s=60, simulator={"speed": 10})
    began_s = {event: clock.now_s async for event in gc.run(GO) if isinstance(event, Phase)}
    assert list(began_s) == list(Phase)
    assert list(began_s.values()) == pytest.approx([0, 3, 3.64, 3.64, 9.64])


def test_noise_follows_seed_run_and_channel():
    def noise(seed, number, name):
        channels = [{"name": "a", "peaks": []}, {"name": "b", "peaks": []}]
        gc = simulated_gc(simulator={"seed": seed, "channels": channels})
        return gc.whole_run(number)[name].trace.signal

    assert np.array_equal(noise(1, 1, "a"), noise(1, 1, "a"))
    for other in (noise(2, 1, "a"), noise(1, 2, "a"), noise(1, 1, "b")):
        assert abs(np.corrcoef(noise(1, 1, "a"), other)[0, 1]) < 0.1


def test_the_default_run_is_an_air_sample_in_whole_microvolts():
    run = simulated_gc().whole_run()["front"]
    time_s, signal = run.trace.time_s, run.trace.signal
    assert (run.trace.unit, signal.size, len({p.name for p in run.peaks})) == ("uV", 3000, 8)
    assert np.array_equal(signal, np.rint(signal))
    area = np.trapezoid(signal - run.analog.baseline(time_s), time_s)
    assert area == pytest.approx(sum(peak.area for peak in run.peaks), rel=0.001)


def test_peaks_after_the_end_are_not_among_the_true_ones():
    peaks = simulated_gc(run_length_s=60).whole_run()["front"].peaks
    assert [peak.name for peak in peaks] == ["ethane", "ethene"]


def test_bleed_rises_and_levels_off():
    gc = quiet(bleed={"height_uv": 800, "start_s": 100, "rise_s": 100})
    assert signal_at(gc, [50, 150, 250]).tolist() == [0, 400, 800]


def test_an_upset_jumps_and_decays():
    gc = quiet(upsets=[{"time_s": 20, "height_uv": -1000, "decay_s": 2}])
    assert signal_at(gc, [19.9, 22, 60]) == pytest.approx([0, -1000 / np.e, 0], abs=1)


def test_each_spike_is_one_conversion():
    gc = quiet(spikes={"per_run": 6, "height_uv": 14_000})
    signal = gc.whole_run()["front"].trace.signal
    assert (np.count_nonzero(signal), signal.sum()) == (6 * 4, 6 * 14_000)


@pytest.mark.parametrize("model", ["varian-3800", "varian-450"])
def test_clipping_gives_a_flat_top_at_the_channels_level(model):
    gc = simulated_gc(model, bunch_rate=1, simulator={"channels": [{"clip_uv": 20_000}]})
    signal = gc.whole_run()["front"].trace.signal
    assert signal.max() == gc.channels[0].clip_level == 20_000
    assert np.sum(signal == 20_000) > 100


def test_drift_and_amounts_move_the_signal_and_the_truth_together():
    peak = {"name": "ch4", "retention_time_s": 100, "height_uv": 10_000, "width_s": 4}
    gc = quiet({"response": 0.1, "retention": -0.02, "period_runs": 4}, peaks=[peak])
    for run, time_s, height in [
        (gc.whole_run(1), 100, 10_000),
        (gc.whole_run(2), 98, 11_000),
        (gc.whole_run(4, amounts={"ch4": 2}), 102, 18_000),
    ]:
        (true,), trace = run["front"].peaks, run["front"].trace
        assert (true.retention_time_s, true.height) == pytest.approx((time_s, height))
        assert trace.time_s[trace.signal.argmax()] == time_s
        assert trace.signal.max() == pytest.approx(height, abs=3)


def test_scatter_has_the_size_asked_for():
    drift = {"response_scatter": 0.02, "retention_scatter": 0.005}
    gc = simulated_gc(run_length_s=35, simulator={"drift": drift})
    peaks = [gc.whole_run(number)["front"].peaks[0] for number in range(1, 151)]
    assert np.log([peak.area for peak in peaks]).std() == pytest.approx(0.02, rel=0.2)
    assert np.log([peak.retention_time_s for peak in peaks]).std() == pytest.approx(0.005, rel=0.2)


def test_the_documented_example_runs():
    page = (Path(__file__).parents[2] / "docs/simulator.md").read_text()
    table = tomllib.loads(re.search(r"```toml\n(.*?)```", page, re.DOTALL)[1])
    run = simulated_gc(**table["instruments"]["gc1"]).whole_run()
    assert [peak.name for peak in run["fid"].peaks] == ["solvent", "rider"]
