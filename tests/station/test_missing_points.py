"""Values that are not numbers, on their way through the daemon."""

import asyncio

import numpy as np
import pytest

from acqd.instrument import Points
from acqd.station.config import Instrument, StationConfig
from tests.support.station import Scripted, Watched, assert_same_peaks, stored_runs

TIME_S = np.arange(1200) / 10
APEXES_S = (40, 80)
HEIGHT, SIGMA_S = 5000, 1.5
AREA = HEIGHT * SIGMA_S * np.sqrt(2 * np.pi)
# The first point, a stretch of baseline, one point on a flank and the last point.
MISSING = [0, *range(200, 230), 390, len(TIME_S) - 1]


@pytest.fixture
def whole():
    peaks = sum(HEIGHT * np.exp(-(((TIME_S - at) / SIGMA_S) ** 2) / 2) for at in APEXES_S)
    return (peaks + np.random.default_rng(0).normal(100, 2, len(TIME_S))).round()


@pytest.fixture
def holed(whole):
    signal = whole.copy()
    signal[MISSING] = np.nan
    return signal


def assert_true_peaks(found):
    assert [peak.retention_time_s for peak in found] == pytest.approx(APEXES_S, abs=0.1)
    assert [peak.area for peak in found] == pytest.approx([AREA, AREA], rel=0.01)


@pytest.mark.parametrize("blank", ["", "nan", "inf"])
def test_a_replayed_file_loses_only_the_values_that_it_lacks(
    tmp_path, acqd, caplog, whole, holed, blank
):
    file, first, second = tmp_path / "run.csv", tmp_path / "first.db", tmp_path / "second.db"
    rows = (f"{t},{a},{b}\n" for t, a, b in zip(TIME_S, holed, whole, strict=True))
    file.write_text("time_s,a,b\n" + "".join(rows).replace("nan", blank))

    assert acqd("replay", file, "--db", first).code == 0
    assert f"a lacks {len(MISSING)} of {len(TIME_S)} values" in caplog.text
    assert acqd("replay", first, "--run", 1, "--db", second).code == 0

    printed = acqd("integrate", file, "--format", "json").rows
    for [(run, found)] in map(stored_runs, (first, second)):
        a, b = run.recording.traces
        assert run.run.state == "complete"
        assert np.array_equal([a.time_s, a.signal], np.delete([TIME_S, whole], MISSING, axis=1))
        assert np.array_equal([b.time_s, b.signal], [TIME_S, whole])
        for name, expected in zip("ab", printed, strict=True):
            assert_true_peaks(found[name])
            as_printed = [peak.to_dict() | {"marks": list(peak.marks)} for peak in found[name]]
            assert_same_peaks(as_printed, expected["peaks"])


def test_a_drivers_missing_points_are_stored_as_given_and_cost_no_peak(tmp_path, acqd, holed):
    first, second = tmp_path / "first.db", tmp_path / "second.db"
    blocks = [Points("a", TIME_S[i : i + 10], holed[i : i + 10]) for i in range(0, len(holed), 10)]
    gc = Instrument("gc", Scripted(blocks, can_wait=True))
    station = Watched(StationConfig("test", first, [gc], publish_signal=True))
    outcome = asyncio.run(station.run())

    assert (outcome.faults, station.alarms()) == ([], [])
    shown = [value for payload in station.payloads("signal") for value in payload["signal"]]
    assert shown
    assert np.isfinite(shown).all()
    assert acqd("replay", first, "--run", 1, "--db", second).code == 0
    for [(run, found)] in map(stored_runs, (first, second)):
        assert np.array_equal(run.recording.traces[0].signal, holed, equal_nan=True)
        assert_true_peaks(found["a"])
