"""info, integrate and tune."""

import csv
import io
import math
import tomllib

import numpy as np
import pytest

from tests.support.files import write_andi, write_csv

TIME_S = np.arange(0, 200, 0.1)
SIGMA_S = 1.5


def chromatogram(*times_s, area=1000.0):
    height = area / (SIGMA_S * math.sqrt(2 * math.pi))
    peaks = sum(height * np.exp(-0.5 * ((TIME_S - at_s) / SIGMA_S) ** 2) for at_s in times_s)
    return peaks + np.random.default_rng(0).normal(20, 0.05, TIME_S.size)


@pytest.fixture
def run(tmp_path):
    return write_csv(tmp_path / "run.csv", TIME_S, signal=chromatogram(60, 125))


@pytest.fixture
def two_channels(tmp_path):
    return write_csv(tmp_path / "two.csv", TIME_S, fid=chromatogram(60), ecd=chromatogram(125))


def test_info(acqd, tmp_path):
    path = write_andi(tmp_path / "a.cdf", delay=2, detector_unit="uV")
    (row,) = acqd("info", path, "--format", "json").rows
    wanted = {"points": 4, "start_s": 2, "end_s": 3.5, "unit": "uV", "max_signal": 4}
    assert wanted.items() <= row.items()


def test_integrate_names_the_file_as_given(acqd, run):
    given = f"{run.parent}/./{run.name}"
    (row,) = acqd("integrate", given, "--format", "json").rows
    assert (row["file"], row["channel"]) == (given, "signal")
    assert row["noise"] > 0
    assert [p["retention_time_s"] for p in row["peaks"]] == pytest.approx([60, 125], abs=0.05)
    assert [p["area"] for p in row["peaks"]] == pytest.approx([1000, 1000], rel=0.01)


def test_csv_has_a_row_for_each_peak_of_each_channel(acqd, two_channels):
    rows = csv.DictReader(io.StringIO(acqd("integrate", two_channels, "--format", "csv").stdout))
    found = [(row["channel"], round(float(row["retention_time_s"]))) for row in rows]
    assert found == [("fid", 60), ("ecd", 125)]


def test_a_method_names_peaks(acqd, run, tmp_path):
    method = tmp_path / "method.toml"
    method.write_text('[[compounds]]\nname = "ch4"\nretention_time_s = 125\nwindow_s = 10\n')
    *_, first, second = acqd("integrate", run, "--method", method).stdout.splitlines()
    assert "ch4" in second
    assert "ch4" not in first


def test_a_wrong_method_stops_before_any_file(acqd, run, tmp_path):
    (method := tmp_path / "method.toml").write_text("colour = 1\n")
    done = acqd("integrate", run, "--method", method)
    assert (done.code, done.stdout) == (1, "")
    assert "method.toml: colour is not a known key" in done.stderr


@pytest.mark.parametrize("command", ["info", "integrate", "tune"])
def test_a_bad_file_costs_one_line_and_no_other_file(acqd, run, tmp_path, command):
    (empty := tmp_path / "empty.cdf").touch()
    done = acqd(command, empty, run)
    assert (done.code, done.stderr) == (1, f"{empty}: the file is empty\n")
    assert done.stdout == acqd(command, run).stdout != ""


def test_the_tuned_method_gives_the_peaks_of_no_method(acqd, run, tmp_path):
    (method := tmp_path / "method.toml").write_text(acqd("tune", run).stdout)
    with_method = acqd("integrate", run, "--method", method, "--format", "json")
    assert with_method.code == 0
    assert with_method.rows == acqd("integrate", run, "--format", "json").rows


def test_tuning_several_traces_still_prints_one_method(acqd, run, two_channels):
    text = acqd("tune", run, two_channels).stdout
    assert tomllib.loads(text) == tomllib.loads(acqd("tune", run).stdout)
    assert text.count("# Derived from") == 3


def test_each_trace_gets_its_own_plot(acqd, two_channels, tmp_path):
    assert acqd("integrate", two_channels, "--plot", tmp_path / "p.png").code == 0
    first, second = ((tmp_path / name).read_bytes() for name in ("p.png", "p-2.png"))
    assert first[:4] == second[:4] == b"\x89PNG"
    assert first != second


@pytest.mark.parametrize("target", ["run.csv", "absent/p.png"])
def test_a_wrong_plot_path_is_refused_before_any_work(acqd, run, target):
    done = acqd("integrate", run, "--plot", run.parent / target)
    assert (done.code, done.stdout) == (2, "")


def test_a_plot_that_cannot_be_written_does_not_cost_the_peaks(acqd, run, tmp_path):
    (target := tmp_path / "p.png").mkdir()
    done = acqd("integrate", run, "--plot", target, "--format", "json")
    assert (done.code, len(done.rows[0]["peaks"])) == (1, 2)
    assert done.stderr == f"{target}: cannot write the plot: Is a directory\n"
