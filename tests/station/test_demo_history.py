"""From simulated traces to concentrations, against the truth."""

import re
import shlex
import tempfile
from datetime import datetime

import numpy as np
import pytest

from acqd.station import demo_history, private_broker
from acqd.store.database import Database
from acqd_simulators.history import History
from acqd_simulators.town_air import USUAL_PPT, air_ppt


@pytest.fixture(autouse=True)
def temporary_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.chdir(tmp_path)


def suggested(outcome):
    assert outcome.code == 0, outcome.stderr
    return [shlex.split(line) for line in re.findall(r"^ +acqd (.*)", outcome.stdout, re.M)]


def test_a_month_with_drift_a_tank_change_and_a_nonlinear_detector_has_no_bias(acqd):
    history = History(30, every_s=4 * 3600, drift=0.1, nonlinearity=0.1)
    with Database("acqd.db") as database:
        demo_history.fill(database, history, lambda *_: None)
    truth = {run.time.isoformat(): run for run in history.runs}
    errors = {name: [] for name in USUAL_PPT}
    for row in acqd("results", "--type", "air", "--format", "json").rows:
        if row["concentration"] is not None and not row["flag"]:
            true_ppt = truth[row["time"]].ppt[row["compound"]]
            errors[row["compound"]].append(row["concentration"] / true_ppt - 1)
    air_runs = sum(run.type == "air" for run in history.runs)
    for name, found in errors.items():
        print(f"{name}: bias {np.mean(found):+.3%} in {len(found)} runs")
        assert len(found) >= 0.9 * air_runs, name
        assert abs(np.mean(found)) < 0.001, name
        assert np.std(found) < 0.005, name


def test_what_the_demo_suggests_works_and_its_live_run_continues_the_series(acqd, monkeypatch):
    monkeypatch.setattr(private_broker, "find_mosquitto", lambda: None)
    for command in suggested(acqd("demo", "--days", 1, "--db", "acqd.db")):
        outcome = acqd(*command, *(["--speed=max"] if command[0] == "demo" else []))
        assert outcome.code == 0, command
    assert "provisional" in outcome.stdout
    assert "update_times_on" not in outcome.stderr
    assert ("toluene" in outcome.stdout, "in place of" in outcome.stderr) == (True, False)
    *_, before, live = acqd("results", "--compound=ethane", "--type=air", "--format=json").rows
    assert (live["run"] > len(History(1)), live["instrument"]) == (True, before["instrument"])
    true_ppt = air_ppt(len(History(1)) * 3600, datetime.fromisoformat(live["time"]), 0)
    assert live["concentration"] == pytest.approx(true_ppt["ethane"], rel=0.01)
    again = acqd("demo", "--days", 1, "--db", "acqd.db")
    assert (again.code, "name a new file" in again.stderr) == (1, True)


def test_the_files_lead_to_concentrations(acqd):
    for command in suggested(acqd("demo", "--days", 1, "--files", ".")):
        assert acqd(*command).code == 0, command
    rows = acqd("results", "--compound=propane", "--type=air", "--format=json").rows
    median = np.median([row["concentration"] for row in rows if row["concentration"]])
    assert median == pytest.approx(USUAL_PPT["propane"][0], rel=0.3)
    assert acqd("demo", "--days", 1, "--files", ".").code == 1


@pytest.mark.parametrize("options", ["--days 0", "--files x", "--days 1 --files x --db y"])
def test_wrong_usage(acqd, options):
    assert acqd("demo", *options.split()).code == 2
