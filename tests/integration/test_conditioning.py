"""What each conditioning option does to a trace."""

import numpy as np
import pytest
from scipy.signal import savgol_coeffs

from acqd import Detector, Method, integrate
from acqd.cli.main import main
from acqd.cli.plot import draw
from acqd.dsp.fir import boxcar
from acqd.dsp.smoothing import savitzky_golay, smoothed
from acqd.dsp.spikes import without_spikes_by_factor
from acqd.integration.blank_reduction import with_blank_run
from acqd.integration.conditioning import conditioned
from acqd.trace import Trace
from tests.support.traces import (
    area_of,
    assert_same,
    clock,
    gaussian,
    method,
    noise,
    only_peaks,
    peaks_of,
    streamed,
    times_of,
    trace,
)

TABLE = np.array([63.0, 13, 22, 24, 64, 55, 49])  # MS Workstation's smoothing example


def test_the_spike_example_of_ms_workstation():
    points = np.array([76.95, 81.28, 143.60, 90.15, 97.18])
    assert without_spikes_by_factor(points, 5) == pytest.approx([86.39])
    assert without_spikes_by_factor(points, 7) == [143.60]  # one side alone is not enough


def test_the_smoothing_examples_of_ms_workstation():
    assert smoothed(TABLE[:5], boxcar(3)) == pytest.approx([32.7, 19.7, 36.7], abs=0.05)
    assert smoothed(TABLE, savitzky_golay(5)) == pytest.approx([12.49, 35.31, 52.09], abs=0.005)


@pytest.mark.parametrize("points", [5, 7, 9, 11])
def test_savitzky_golay_weights_are_scipys(points):
    assert savitzky_golay(points) == pytest.approx(savgol_coeffs(points, 2))


def test_savitzky_golay_refuses_three_points():
    with pytest.raises(ValueError, match="5, 7, 9 or 11"):
        Method.from_toml('smoothing = "savitzky-golay"\nsmoothing_points = 3')


@pytest.mark.parametrize("options", [{}, {"spike_factor": 5}])
def test_a_spike_on_a_peak_is_removed_and_marked(options):
    time, signal = trace((60, 200))
    signal[600] += 500
    [peak] = peaks_of(time, signal, **options)
    assert peak.height == pytest.approx(200, abs=5)
    assert peak.marks == ("despiked",)
    assert max(p.height for p in peaks_of(time, signal, remove_spikes=False, **options)) > 300


def test_a_mean_lowers_a_narrow_peak_more_than_savitzky_golay_and_both_keep_its_area():
    time, signal = trace((60, 2000, 1))
    mean, golay = (
        peaks_of(time, signal, width_s=1, smoothing=kind, smoothing_points=11)[0]
        for kind in ("mean", "savitzky-golay")
    )
    assert mean.height < 1600 < 1850 < golay.height < 1980
    assert [mean.area, golay.area] == pytest.approx([area_of(2000, 1)] * 2, rel=0.01)


def test_smoothing_and_spike_removal_change_with_time():
    time, signal = trace()
    signal[[200, 500, 900]] += 300
    events = [
        {"start_s": 40, "end_s": 60, "remove_spikes": False},
        {"start_s": 100, "smoothing": "mean", "smoothing_points": 9},
    ]
    _, result = conditioned(time, signal, method(events=events), 1)
    assert np.flatnonzero(result[:1000] != signal[:1000]).tolist() == [200, 900]
    assert result[1000:1190].std() < 0.5


def test_bunching_averages_time_and_signal():
    time, signal = conditioned(clock(1), np.arange(10.0), method(bunch=4), 1)
    assert (time.tolist(), signal.tolist()) == (pytest.approx([0.15, 0.55]), [1.5, 5.5])


def test_midpoints_lie_halfway():
    time, signal = conditioned(np.array([0.0, 1, 3]), TABLE[:3], method(interpolate=True), 1)
    assert (time.tolist(), signal.tolist()) == ([0, 0.5, 1, 2, 3], [63, 38, 13, 17.5, 22])


@pytest.mark.parametrize("live", [False, True])
@pytest.mark.parametrize(
    ("options", "hertz", "least", "most"),
    [
        ({"bunch": 4}, 10, 500, 700),
        ({"interpolate": True}, 1.25, 170, 330),
        ({"smoothing": "mean", "smoothing_points": 11}, 10, 250, 300 * 11**0.5),
    ],
)
def test_derived_values_suit_the_conditioned_points(options, hertz, least, most, live):
    time, signal = trace((100, 300), (200, 300), seconds=400, hertz=hertz)
    result = integrate(time, signal, Method(**options))
    if live:
        monitor = (time[:128], noise(time[:128], 2))
        result = streamed(time, signal, [], Method(**options), monitor=monitor)[1].result()
    assert times_of(result.peaks) == [100, 200]
    assert result.peaks[0].area == pytest.approx(area_of(300), rel=0.02)
    assert least < result.peaks[0].signal_to_noise < most
    again = Method.from_toml(result.method.to_toml())
    assert_same(integrate(time, signal, again).peaks, result.peaks)


def test_a_trace_shorter_than_a_few_bunches_has_no_peaks():
    assert integrate(*trace(seconds=10), Method(bunch=250)).peaks == []


def upset(time):
    return 400 + gaussian(time, 30, 80) + gaussian(time, 85, 150, 25)


def test_a_blank_run_removes_what_both_runs_share_and_baselines_stay_on_the_raw_trace():
    time, signal = trace((80, 200), level=0)
    signal += upset(time)
    corrected = with_blank_run(method(), time, upset(time) + noise(time, 2, 0.2))
    assert 30 in times_of(peaks_of(time, signal))
    result = integrate(time, signal, corrected)
    [peak] = result.peaks
    assert peak.area == pytest.approx(area_of(200), rel=0.02)
    ends = upset(np.array([peak.start_s, peak.end_s]))
    assert [peak.baseline_start, peak.baseline_end] == pytest.approx(ends, abs=1.5)
    axes = draw(Trace(time, signal), result.peaks, "", result.subtracted).axes[0]
    [drawn] = axes.collections[-1].get_segments()
    assert drawn[:, 1] == pytest.approx(upset(drawn[:, 0]), abs=1.5)


@pytest.mark.parametrize(("count", "stored"), [(40, 257), (300, 300), (513, 512), (9000, 512)])
def test_the_blank_command_adds_the_reduced_run_to_a_method(tmp_path, capsys, count, stored):
    time = np.cumsum(np.random.default_rng(1).uniform(0.1, 0.3, count))
    np.savetxt(
        tmp_path / "b.csv",
        np.c_[time, 3 * time],
        delimiter=",",
        header="time_s,signal",
        comments="",
    )
    (tmp_path / "m.toml").write_text("threshold = 7")
    assert main(["blank", str(tmp_path / "b.csv"), "--method", str(tmp_path / "m.toml")]) == 0
    printed = Method.from_toml(capsys.readouterr().out)
    blank = printed.blank_run
    assert printed.threshold == 7
    assert blank.signal == pytest.approx(
        3 * np.linspace(blank.start_s, blank.end_s, stored), abs=0.5
    )


def test_the_blank_command_asks_which_channel(tmp_path, capsys):
    path = tmp_path / "b.csv"
    path.write_text("time_s,fid,ecd\n" + "".join(f"{i},1,2\n" for i in range(20)))
    assert main(["blank", str(path)]) == 1
    assert "fid, ecd; choose one with --channel" in capsys.readouterr().err
    assert main(["blank", str(path), "--channel", "ecd"]) == 0
    assert set(Method.from_toml(capsys.readouterr().out).blank_run.signal) == {2}


def test_baseline_points_level_a_bent_baseline_under_a_peak():
    time, signal = trace((60, 200))
    signal += np.interp(time, [20, 55, 100], [0, 700, 100])
    points = [{"start_s": at, "action": "baseline-point"} for at in (20, 55, 100)]
    [peak] = peaks_of(time, signal, events=points)
    assert peak.area == pytest.approx(area_of(200), rel=0.03)
    assert peak.baseline_end == pytest.approx(np.interp(peak.end_s, [55, 100], [800, 200]), abs=3)
    assert all(abs(p.area / area_of(200) - 1) > 0.1 for p in peaks_of(time, signal))


def test_a_detrended_peak_waits_for_the_next_baseline_point_and_no_longer():
    time, signal = trace((40, 200), seconds=200)
    points = [{"start_s": at, "action": "baseline-point"} for at in (20, 100, 150, 900)]
    detector = Detector(method(events=points))
    assert detector.feed(time[:1000], signal[:1000]) == []
    assert times_of(only_peaks(detector.feed(time[1000:1010], signal[1000:1010]))) == [40]
