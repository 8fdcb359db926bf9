import csv
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from sqlalchemy import select, update

import acqd as library
from acqd.archive import calculation, importing, methods, records_loading, staleness, workers
from acqd.archive.reprocessing import reprocess
from acqd.archive.run_names import Label
from acqd.archive.trail import Author, undo
from acqd.calibration.ports import PortsLog
from acqd.calibration.standards import Standards
from acqd.station import concentrations
from acqd.store import runs, schema
from acqd.store.database import Database
from acqd.trace import Recording, Trace
from tests.spectra.ions.made_up import compound, eluting, scans_of, table
from tests.support.station import simulated, stored_runs, write_station

START, SPACING, RUNS = datetime(2025, 3, 1, tzinfo=UTC), timedelta(minutes=20), 9
AUTHOR = Author("test")
TIME_S = np.arange(600) / 10
TOML = """
compounds = [
    {name = "ch4", retention_time_s = 30, channel = "fid"},
    {name = "absent", retention_time_s = 50, channel = "fid"},
    {name = "n2o", retention_time_s = 30, channel = "ecd"},
]
"""
METHOD = library.Method.from_toml(TOML)
SMOOTHER = library.Method.from_toml(TOML + "[channels.ecd]\nbunch = 2\n")


def recording(number):
    random = np.random.default_rng(number)
    peak = (1500 if number % 2 else 1000) * np.exp(-0.5 * ((TIME_S - 30) / 1.5) ** 2)
    signals = {name: peak + random.normal(50, 0.5, len(TIME_S)) for name in ("fid", "ecd")}
    return Recording(tuple(Trace(TIME_S, signal, name) for name, signal in signals.items()))


def add_run(database, number, recorded=None):
    """Standards and air in turn. The run's id is `number` + 1."""
    label = Label(started=START + number * SPACING, port=1 + number % 2)
    with database.write() as connection:
        importing.add_recording(connection, recorded or recording(number), label, "gc")


def change(database, function, *arguments, **options):
    with database.write() as connection:
        function(connection, *arguments, AUTHOR, **options)


def rows(database):
    with database.read() as connection:
        found = connection.execute(select(schema.results)).mappings()
        return {(row["compound"], row["run_id"]): dict(row) for row in found}


def stale(database):
    return {key for key, row in rows(database).items() if row["stale"]}


def values(table_):
    return {key: {**row, "stale": None} for key, row in table_.items()}


@pytest.fixture
def empty(tmp_path):
    with Database(tmp_path / "acqd.db") as database:
        ports = PortsLog.from_text("250101 0000 1 T1 - std\n250101 0000 2 10m - air")
        change(database, records_loading.load_ports, ports)
        tanks = Standards.from_text("tank ch4 n2o\nT1 2000 330")
        change(database, records_loading.load_standards, tanks)
        change(database, methods.add, METHOD)
        yield database


@pytest.fixture
def imported(empty):
    for number in range(RUNS):
        add_run(empty, number)
    return empty


@pytest.fixture
def database(imported):
    assert reprocess(imported).integrated == RUNS
    return imported


def test_imported_runs_get_the_peaks_of_integrate_and_a_row_for_every_compound(database):
    for number, (_, peaks) in enumerate(stored_runs(database.path)):
        for trace in recording(number).traces:
            own = METHOD.for_channel(trace.channel)
            assert peaks[trace.channel] == library.integrate(TIME_S, trace.signal, own).peaks
    found = rows(database)
    assert len(found) == 3 * RUNS
    assert found["ch4", 4]["concentration"] == pytest.approx(3000, rel=3e-3)
    assert (found["ch4", 4]["before_run_id"], found["ch4", 4]["after_run_id"]) == (3, 5)
    assert found["absent", 4]["area"] is found["absent", 4]["concentration"] is None
    again = reprocess(database)
    assert (again.integrated, again.changed, again.stale) == (0, 0, 0)


def test_a_change_marks_what_it_concerns_alters_nothing_and_can_be_undone(database):
    before = rows(database)
    tanks = Standards.from_text("tank ch4 n2o\nT1 2000 331")
    change(database, records_loading.load_standards, tanks)
    assert stale(database) == {key for key in before if key[0] == "n2o"}
    assert values(rows(database)) == values(before)
    change(database, undo, None)
    assert rows(database) == before


def test_a_method_for_one_channel_leaves_the_other_alone(database):
    before = rows(database)
    change(database, methods.add, SMOOTHER)
    assert stale(database) == {key for key in before if key[0] == "n2o"}
    reprocess(database)
    assert {key for key, row in rows(database).items() if row != before[key]} == {
        key for key in before if key[0] == "n2o"
    }
    assert not stale(database)


@pytest.mark.parametrize(("run_id", "neighbours"), [(4, set()), (5, {4, 6})], ids=["air", "std"])
def test_one_runs_method_marks_exactly_what_then_changes(database, run_id, neighbours):
    before = rows(database)
    change(database, methods.add_for_run, SMOOTHER, run_id)
    marked = stale(database)
    assert reprocess(database).integrated == 1
    assert marked == {key for key, row in rows(database).items() if row != before[key]}
    assert marked >= {("n2o", each) for each in {run_id, *neighbours}}
    assert neighbours or marked == {("n2o", run_id)}


def test_a_period_leaves_the_rest_stale(database, acqd):
    change(database, methods.add, SMOOTHER)
    done = acqd("reprocess", "--db", database.path, "--to", "250301.0059", "--format", "json")
    assert done.rows[0]["runs_integrated"] == 3
    assert {("n2o", run_id) for run_id in range(4, RUNS + 1)} <= stale(database)
    assert "still stale" in done.stderr


def test_an_interrupted_job_goes_on_where_it_stopped(imported, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(workers, "BATCH_RUNS", 4)
    with pytest.raises(KeyboardInterrupt):
        reprocess(imported, progress=interrupt)
    assert len(stale(imported)) == 3 * 4
    assert reprocess(imported).integrated == RUNS - 4
    resumed = rows(imported)
    assert reprocess(imported, everything=True).changed == 0
    assert rows(imported) == resumed


def test_workers_give_the_same_results(database, monkeypatch):
    before = rows(database)
    monkeypatch.setattr(workers, "POINTS_WORTH_WORKERS", 0)
    assert reprocess(database, everything=True, jobs=2).integrated == RUNS
    assert rows(database) == before


def test_a_record_that_changes_meanwhile_is_not_overlooked(imported):
    tanks = [Standards.from_text("tank ch4 n2o\nT1 2000 660")]

    def meddle(stage, *_):
        if stage.startswith("Calculating") and tanks:
            change(imported, records_loading.load_standards, tanks.pop())

    assert reprocess(imported, progress=meddle).stale == 0
    assert rows(imported)["n2o", 4]["standard_value"] == 660


def test_a_damaged_run_is_named_and_stops_no_other(imported, acqd):
    with imported.write() as connection:
        connection.execute(update(schema.chunks).filter_by(channel_id=5), {"data": b"damaged"})
    done = acqd("reprocess", "--db", imported.path)
    assert done.code == 1
    assert "run 3 (" in done.stderr
    found = rows(imported)
    assert (found["ch4", 3]["caution"], found["ch4", 3]["area"]) == ("failed", None)
    assert found["ch4", 4]["before_run_id"] == 1
    assert found["n2o", 4]["before_run_id"] == 3


def test_a_running_run_is_left_alone(imported):
    with imported.write() as connection:
        connection.execute(update(schema.runs).filter_by(id=RUNS), {"state": "running"})
    assert reprocess(imported, everything=True).integrated == RUNS - 1
    assert not any(stored_runs(imported.path)[-1][1].values())


def test_a_dry_run_foretells_a_new_method_and_writes_nothing(database, acqd, tmp_path):
    (tmp_path / "new.toml").write_text(SMOOTHER.to_toml())
    with database.read() as connection:
        before = list(connection.connection.driver_connection.iterdump())
    options = ("--db", database.path, "--method", tmp_path / "new.toml", "--format", "json")
    foretold = acqd("reprocess", "--dry-run", *options).rows
    with database.read() as connection:
        assert list(connection.connection.driver_connection.iterdump()) == before
    assert acqd("reprocess", *options).code == 2
    change(database, methods.add, SMOOTHER)
    reprocess(database)
    assert {(row["compound"], row["run"]): row["new_concentration"] for row in foretold} == {
        key: row["concentration"] for key, row in rows(database).items() if key[0] == "n2o"
    }


def test_results_made_run_by_run_are_those_of_the_whole_series(database):
    """Spread over weeks, so that each update sees only a part of the series."""
    with database.write() as connection:
        for run_id in range(1, RUNS + 1):
            started = START + run_id * SPACING + timedelta(days=20 * (run_id // 4))
            connection.execute(update(schema.runs).filter_by(id=run_id), {"started": started})
        connection.execute(update(schema.runs), {"state": "running"})
        connection.execute(schema.results.delete())
        heard = []
        for run_id, started in connection.execute(select(schema.runs.c["id", "started"])).all():
            connection.execute(update(schema.runs).filter_by(id=run_id), {"state": "complete"})
            calculation.measure_period(connection, "gc", started, started)
            calculated = concentrations.Calculated()
            list(concentrations.steps(connection, runs.get(connection, run_id), (), calculated))
            calculated.store(connection)
            heard += calculated.own if run_id == 2 else calculated.others[2]
        staleness.mark(connection)
    assert not stale(database)
    news = [row["state"] for row in heard if row["compound"] == "ch4"]
    assert news[:2] == ["provisional", "final"]


def test_one_ions_table_marks_only_its_compound(empty):
    listed = (compound("a", 20, 78, {77: 0.25}), compound("b", 40, 91))
    peaks = (eluting(20, 4e4, {78: 1, 77: 0.25}), eluting(40, 4e4, {91: 1}))
    scans = scans_of(*peaks, end_s=60)
    add_run(empty, 0, Recording((Trace(scans.time_s, scans.tic(), "tic"),), scans=scans))
    change(empty, methods.add, table(*listed))
    reprocess(empty)
    expected = library.integrate_scans(scans, table(*listed)).peaks
    assert stored_runs(empty.path)[0][1]["tic"] == expected
    assert rows(empty)["a", 1]["q1_area_ratio"] == pytest.approx(0.25, rel=0.1)
    change(empty, methods.add, table(*listed, ions={"91": {"bunch": 2}}))
    assert stale(empty) == {("b", 1)}


@pytest.mark.parametrize("driver", ["varian-3800", "varian-240"])
def test_an_acquired_run_gets_its_live_peaks_again(acqd, tmp_path, driver):
    station = write_station(tmp_path, gc=simulated(driver))
    assert acqd("run", "--config", station).code == 0
    [(_, live)] = stored_runs(tmp_path / "acqd.db")
    done = acqd("reprocess", "--all", "--config", station, "--format", "json")
    assert done.rows[0]["runs_integrated"] == 1
    assert any(live.values())
    assert stored_runs(tmp_path / "acqd.db")[0][1] == live


def plain_area(path):
    """Above a straight line between the means of the signal on either side of the peak."""
    time_s, signal = np.loadtxt(path, delimiter=",", skiprows=1, unpack=True)
    apex_s = time_s[np.argmax(np.where(abs(time_s - 125) < 10, signal, -np.inf))]
    offset_s = time_s - apex_s
    sides = [abs(offset_s - at_s) < 1 for at_s in (-14, 18)]
    line = np.interp(time_s, [time_s[s].mean() for s in sides], [signal[s].mean() for s in sides])
    return (signal - line)[(offset_s > -14) & (offset_s < 18)].sum()


def test_real_methane_runs_agree_with_an_independent_calculation(acqd, shared_data, tmp_path):
    folder, db = shared_data / "noaa-methane", ("--db", tmp_path / "station.db")
    texts = {
        "method add": '[[compounds]]\nname = "ch4"\nretention_time_s = 125\nwindow_s = 10\n',
        "ports load": "080101 0000 5 R0 - std\n",
        "standards load": "tank ch4\nR0 1850\n",
    }
    for command, text in texts.items():
        (tmp_path / "given").write_text(text)
        assert acqd(*command.split(), tmp_path / "given", *db).code == 0
    files = sorted(folder.glob("0*.csv"))
    assert acqd("import", *files, *db).code == acqd("reprocess", *db).code == 0
    found = list(csv.DictReader(acqd("results", *db, "--format", "csv").stdout.splitlines()))
    assert len(found) == len(files) == 57

    minutes = np.array([60 * int(f.name[7:9]) + int(f.name[9:11]) for f in files])
    areas, is_std = (
        np.array([plain_area(f) for f in files]),
        np.array([".std." in f.name for f in files]),
    )
    expected = 1850 * areas / np.interp(minutes, minutes[is_std], areas[is_std])
    air = [float(row["concentration"]) for row in found if row["type"] == "air"]
    assert air == pytest.approx(expected[~is_std].tolist(), rel=0.002)
