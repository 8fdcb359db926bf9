from pathlib import Path

import numpy as np
import pytest

from acqd import plugins
from acqd.errors import InputError
from acqd.instrument import Table
from acqd_drivers.varian_gc import BUNCH_RATES, VARIAN_450, VARIAN_3800
from acqd_simulators.bench import simulated_gc

# Data rate in Hz, printed to one decimal, and the narrowest well-defined peak in seconds.
TABLES = {
    "varian-3800": ([40, 20, 10, 5, 2.5, 1.3, 0.6, 0.3], [0.25, 0.5, 1, 2, 4, 8, 16, 32]),
    "varian-450": (
        [100, 50, 25, 12.5, 6.3, 3.1, 1.6, 0.8],
        [0.1, 0.2, 0.4, 0.8, 1.6, 3.2, 6.4, 12.8],
    ),
}
MODELS = pytest.mark.parametrize("model", TABLES)


def run(model, peaks=(), noise_uv=0, **keys):
    channel = {"peaks": list(peaks), "noise_uv": noise_uv, "offset_uv": 0}
    return simulated_gc(model, simulator={"channels": [channel]}, **keys).whole_run()["front"]


def peak(retention_time_s, width_s):
    return {"retention_time_s": retention_time_s, "width_s": width_s, "height_uv": 500_000}


@MODELS
def test_bunch_rate_table(model):
    for bunch_rate, rate_hz, width_s in zip(BUNCH_RATES, *TABLES[model], strict=True):
        assert simulated_gc(model, bunch_rate=bunch_rate).gc.narrowest_peak_s == width_s
        trace = run(model, [peak(64.01, width_s)], bunch_rate=bunch_rate, run_length_s=128).trace
        assert 1 / np.diff(trace.time_s) == pytest.approx(rate_hz, abs=0.051)
        assert np.sum(trace.signal > trace.signal.max() / 2) in (10, 11)
        assert trace.signal.max() == pytest.approx(500_000, rel=0.025)


@pytest.mark.parametrize(("model", "rate_hz"), [("varian-3800", 40 / 4), ("varian-450", 100 / 16)])
def test_preset_bunch_rate(model, rate_hz):
    assert simulated_gc(model).channels[0].rate_hz == rate_hz


@pytest.mark.parametrize(("model", "period_s"), [("varian-3800", 0.025), ("varian-450", 0.01)])
@pytest.mark.parametrize(("bunch_rate", "points"), [(1, 16), (4, 64), (128, 128)])
def test_monitoring_time(model, period_s, bunch_rate, points):
    monitor = run(model, bunch_rate=bunch_rate, noise_monitor_points=points).monitor
    assert monitor.signal.size == points
    assert monitor.time_s[0] == pytest.approx(-period_s * bunch_rate * points)


@MODELS
@pytest.mark.parametrize("time_constant", ["fast", "slow"])
@pytest.mark.parametrize("bunch_rate", BUNCH_RATES)
def test_retention_time_and_area_do_not_move(model, time_constant, bunch_rate):
    keys = {"bunch_rate": bunch_rate, "time_constant": time_constant, "firmware": "1.06"}
    result = run(model, [peak(61.234, 12)], run_length_s=128, **keys)
    time_s, signal = result.trace.time_s, result.trace.signal
    assert np.average(time_s, weights=signal) == pytest.approx(61.234, abs=1e-4)
    assert np.trapezoid(signal, time_s) == pytest.approx(result.peaks[0].area, rel=1e-5)


def test_slow_time_constant_divides_the_noise_of_a_3800_by_two_and_a_half():
    fast, slow = (
        run("varian-3800", noise_uv=200, bunch_rate=1, run_length_s=3000, time_constant=setting)
        for setting in ("fast", "slow")
    )
    assert fast.trace.signal.std() / slow.trace.signal.std() == pytest.approx(2.5, abs=0.1)


@pytest.mark.parametrize(("firmware", "ignored"), [("1.06", False), ("1.07", True), (1.1, True)])
def test_a_450_ignores_slow_from_firmware_1_07(firmware, ignored, caplog):
    fast, slow = (
        run("varian-450", noise_uv=200, bunch_rate=1, firmware=firmware, time_constant=setting)
        for setting in ("fast", "slow")
    )
    assert np.array_equal(fast.trace.signal, slow.trace.signal) == ignored
    assert (slow.trace.signal.std() < 0.7 * fast.trace.signal.std()) != ignored
    assert ("raise bunch_rate instead" in caplog.text) == ignored


def test_filters_have_varians_lengths():
    assert (VARIAN_3800.fir.size, VARIAN_450.fir.size) == (4, 31)


def test_the_450s_filter_keeps_its_narrowest_peak():
    trace = run("varian-450", [peak(1, 0.1)], bunch_rate=1, run_length_s=2).trace
    assert trace.signal.max() == pytest.approx(500_000, rel=0.01)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"bunch_rate": 5}, "bunch_rate is 5; a Varian 3800 takes 1, 2, 4, 8, 16, 32, 64 or 128"),
        ({"bunch_rate": True}, "bunch_rate is True; it should be a valid integer"),
        ({"time_constant": "quick"}, "time_constant is 'quick'; it should be 'fast' or 'slow'"),
        ({"noise_monitor_points": 15}, "noise_monitor_points is 15; it should be greater"),
        ({"noise_monitor_points": 129}, "noise_monitor_points is 129; it should be less"),
        ({"run_length_s": 0}, "run_length_s is 0; it should be greater than 0"),
        ({"link": "usb"}, "link is 'usb'; no link named 'usb' is installed; use "),
        ({"simulater": {}}, "simulater is not a known key; did you mean simulator?"),
        ({"simulator": 1}, "simulator is 1; it should be a table"),
        ({"simulator": {"runs": 0}}, "simulator.runs is 0;"),
        ({"simulator": {"channels": []}}, "simulator.channels has 0 entries;"),
        ({"simulator": {"channels": [{}, {}]}}, "simulator.channels: more than one is named"),
        (
            {"simulator": {"channels": [{"name": name} for name in "abcd"]}},
            "simulator.channels has 4 entries; a Varian 3800 takes 1 to 3",
        ),
        (
            {"simulator": {"channels": [{"peaks": [peak(5, 0)]}]}},
            "simulator.channels[1].peaks[1].width_s is 0;",
        ),
    ],
)
def test_a_wrong_setting_is_refused(keys, message):
    with pytest.raises(InputError) as refusal:
        simulated_gc(**keys)
    assert str(refusal.value).startswith(f"station.toml: instruments.gc.{message}")


def test_the_link_must_be_named():
    with pytest.raises(InputError, match=r"gc1\.link is missing"):
        VARIAN_3800(Table({}, Path("station.toml"), "gc1"))


def test_a_foreign_link_gets_its_table_and_the_description(monkeypatch):
    monkeypatch.setattr(plugins, "link", {"wire": lambda table, gc: (table, gc)}.get)
    values = {"link": "wire", "wire": {"port": "A"}, "bunch_rate": 2}
    table, gc = VARIAN_450(Table(values, Path("station.toml"), "instruments.gc1"))
    assert (table.values, table.key, gc.rate_hz) == ({"port": "A"}, "instruments.gc1.wire", 50)
