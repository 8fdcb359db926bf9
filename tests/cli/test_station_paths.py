"""From files to concentrations, with tanks, cal runs, two channels and qualifiers."""

from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from acqd.archive.importing import add_recording
from acqd.archive.run_names import Label
from acqd.station.demo_station import write_demo_station
from acqd.store.database import Database
from acqd_simulators.bench import simulated_trap
from tests.support.files import write_csv

CH4 = '[[compounds]]\nname = "ch4"\nretention_time_s = 30\nwindow_s = 5\n'
PORTS = "240101 0000 1 10m - air\n240101 0000 2 C - cal\n240101 0000 3 N - tank\n"
STD = "240101 0000 5 S - std\n"


@pytest.fixture
def load(acqd, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def load(command, text):
        Path("given").write_text(text)
        outcome = acqd(*command.split(), "given")
        assert outcome.code == 0, outcome.stderr
        return outcome

    return load


@pytest.fixture
def results(acqd, load):
    load("method add", CH4)
    load("standards load", "tank ch4 ch4_sd\nS 100 1\nC 200 0\n")
    load("ports load", PORTS + STD)
    load("calibration load", '[compounds.ch4]\nunit = "ppb"\n')
    time_s, random = np.arange(600) / 10, np.random.default_rng(0)
    amounts = {1: 150, 2: 200, 3: 50, 5: 100}
    for hour, port in enumerate([5, 1, 5, 2, 5, 1, 5, 3, 5, 3, 5, 3]):
        peak = amounts[port] * (1 - amounts[port] / 5000) * np.exp(-0.5 * (time_s - 30) ** 2)
        front, back = random.normal(0, 0.005, (2, len(time_s))) + np.outer([1, 3], peak)
        write_csv(Path(f"240301.{hour:02}00.{port}.csv"), time_s, front=front, back=back)
    Path("runs.csv").write_text("file,port\na.csv,5\n")
    imported = acqd("import", *sorted(Path().glob("*.csv")))
    assert (imported.code, "not runs: runs.csv" in imported.stderr) == (0, True)
    assert acqd("reprocess", "--jobs=1").code == 0
    return lambda *more: acqd("results", "--format=json", *more)


def test_a_sample_before_the_first_cal_run_is_warned_of(acqd, load, results):
    assert "no nonlinearity correction for 1 of" in results("--compound=ch4").stderr
    assert not results("--from=240301.0500").stderr
    assert "taken as linear" in acqd("show", 2).stdout
    load("calibration load", '[[periods]]\nuntil = 2024-03-01T02:00:00Z\nnonlinearity = "none"')
    assert "nonlinearity" not in results().stderr


def test_a_tank_is_assigned_its_final_runs(results):
    (row,) = results("--mean=tank", "--compound=ch4").rows
    assert (row["tank"], row["n"], row["concentration"]) == ("N", 2, approx(50, rel=0.002))
    assert 0.4 < row["uncertainty"] < 1
    assert results("--mean=tank", "--type=air").code == 2


def test_a_second_channel_has_the_values_and_unit_of_its_compound(results):
    rows = results("--from=240301.0500", "--to=240301.0500").rows
    assert [(row["compound"], row["concentration"], row["unit"]) for row in rows] == [
        (name, approx(150, rel=0.002), "ppb") for name in ("ch4", "ch4@back")
    ]


def test_a_flag_to_a_date_covers_that_day(acqd, results):
    flagged = acqd("flag", "--from=240301", "--to=240301", "--compound=ch4@back")
    assert "no method has" not in flagged.stderr
    acqd("reprocess", "--jobs=1")
    assert [row["compound"] for row in results("--flag=F").rows] == ["ch4@back"] * 12


def test_a_laboratory_needs_no_std_port(load):
    assert "no port is of type std" not in load("ports load", PORTS).stderr
    assert "no port is of type std" in load("ports load", "240101 0000 1 10m - air\n").stderr


def test_qualifier_ratios_are_normalised(acqd, load):
    write_demo_station(Path(), None, with_trap=True)
    load("method add", Path("ms-method.toml").read_text())
    recording = simulated_trap(run_length_s=55).whole_run().recording
    with Database("acqd.db") as database, database.write() as connection:
        for hour, kind in enumerate(["std", "air"]):
            time = datetime(2024, 3, 1, tzinfo=UTC) + timedelta(hours=hour)
            add_recording(connection, recording, Label(time, kind, 5))
    assert acqd("reprocess", "--jobs=1").code == 0
    options = ("--compound=CFC-12", "--type=air", "--variable=all", "--format=json")
    (row,) = acqd("results", *options).rows
    assert (row["q1_area_ratio"], row["q2_area_ratio"]) == approx((0.32, 0.1), rel=0.15)
    assert (row["q1_norm_area_ratio"], row["q2_norm_height_ratio"]) == approx((1, 1))
