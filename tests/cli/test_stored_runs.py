import csv
from datetime import timedelta

import numpy as np
import pytest

from acqd.store import channels, peaks, points, runs
from acqd.store.database import Database
from tests.support.command import Outcome
from tests.support.stored import PEAK, STARTED, start_run


@pytest.fixture(scope="module")
def db(tmp_path_factory):
    path = tmp_path_factory.mktemp("store") / "station.db"
    with Database(path) as database, database.write() as connection:
        run = start_run(connection, "250304.0506.std.5", type="std", port=5)
        for name, compound in [("fid", "ch4"), ("ecd", "n2o")]:
            channel_id = channels.add(connection, run.id, name, unit="uV")
            points.add(connection, channel_id, np.arange(20.0), np.zeros(20))
            peaks.add(connection, channel_id, PEAK._replace(name=compound))
        points.add_gap(connection, channel_id, 3.0, 4.5, "overrun")
        runs.end(connection, run.id, runs.State.COMPLETE, STARTED + timedelta(seconds=20))
        start_run(connection, "next", "gc2", STARTED + timedelta(minutes=1))
    return path


def listed(acqd, db, *options):
    return acqd("runs", "--db", db, "--format", "json", *options).rows


def test_runs_gives_one_object_a_run(acqd, db):
    keys = ("id", "state", "started", "type", "port", "points")
    assert [[run[key] for key in keys] for run in listed(acqd, db)] == [
        [1, "complete", "2025-03-04T05:06:07.890123+00:00", "std", 5, 40],
        [2, "running", "2025-03-04T05:07:07.890123+00:00", None, None, 0],
    ]


def test_runs_can_be_narrowed(acqd, db):
    assert [run["id"] for run in listed(acqd, db, "--last", 1)] == [2]
    assert [run["id"] for run in listed(acqd, db, "--instrument", "gc1")] == [1]
    assert "no runs of the instrument gc3" in acqd("runs", "--db", db, "--instrument", "gc3").stderr


def test_runs_prints_a_table(acqd, db):
    header, first, _ = acqd("runs", "--db", db).stdout.splitlines()
    assert dict(zip(header.split(), first.split(), strict=True))["name"] == "250304.0506.std.5"


@pytest.mark.parametrize("run", [1, "250304.0506.std.5"])
def test_show_gives_the_run_and_its_peaks_as_one_object(acqd, db, run):
    (shown,) = acqd("show", run, "--db", db, "--format", "json").rows
    assert shown.items() >= listed(acqd, db)[0].items()
    assert shown["peaks"] == [
        {**PEAK.to_dict(), "channel": "fid", "name": "ch4"},
        {**PEAK.to_dict(), "channel": "ecd", "name": "n2o"},
    ]
    assert shown["channels"][1]["gaps"] == [{"start_s": 3, "end_s": 4.5, "reason": "overrun"}]


def test_show_gives_a_csv_row_for_each_peak(acqd, db):
    rows = csv.DictReader(acqd("show", 1, "--db", db, "--format", "csv").stdout.splitlines())
    areas = {row["channel"]: float(row["area"]) for row in rows}
    assert areas == {"fid": PEAK.area, "ecd": PEAK.area}


def test_show_tells_people_of_gaps(acqd, db):
    shown = acqd("show", 1, "--db", db).stdout
    assert "ecd: 20 points in uV\nPoints lost from 3.00 to 4.50 s: overrun\n" in shown
    assert "n2o" in shown


def test_an_unknown_run_is_one_line(acqd, db):
    assert acqd("show", 9, "--db", db) == Outcome(
        1, "", "there is no run 9; `acqd runs` lists them\n"
    )


@pytest.mark.parametrize("command", [["runs"], ["show", 1]])
def test_reading_creates_no_database(acqd, tmp_path, command):
    path = tmp_path / "typo.db"
    assert acqd(*command, "--db", path) == Outcome(1, "", f"{path}: no such database\n")
    assert list(tmp_path.iterdir()) == []
