import shutil
from datetime import UTC, datetime

import numpy as np
import pytest

from acqd import read
from acqd.archive.importing import add_recording
from acqd.archive.run_names import Label
from acqd.store import recordings, runs
from acqd.store.database import Database
from acqd.trace import Recording, Trace
from acqd_simulators.bench import simulated_trap

TIME = datetime(2008, 9, 24, 8, 46, tzinfo=UTC)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def write(path, signal="1 2 3 2 1"):
    path.parent.mkdir(exist_ok=True)
    rows = (f"{time_s},{value}\n" for time_s, value in enumerate(signal.split()))
    path.write_text("time_s,fid (pA)\n" + "".join(rows))
    return path


def stored():
    with Database("acqd.db", create=False) as database, database.read() as connection:
        return [recordings.load(connection, run.id) for run in runs.listing(connection)]


def test_a_folder_is_imported_once_whatever_else_lies_in_it(acqd, folder):
    first = write(folder / "080924.0846.std.5.csv")
    write(folder / "later" / "080924.0856.1.csv")  # an equal signal
    write(folder / "080924.0846.std.5-2.csv", "1 2 4 2 1")  # the same minute
    (folder / "notes.txt").write_text("New column.")
    (folder / "runs.csv").write_text("file,area\na.csv,12\n")
    outcome = acqd("import", ".")
    assert (outcome.code, "Imported 3 runs" in outcome.stdout) == (0, True)
    assert "stale until you run: acqd reprocess" in outcome.stdout
    assert "not runs: notes.txt, runs.csv\n" in outcome.stderr
    labels = [(each.run.started, each.run.type, each.run.port) for each in stored()]
    assert labels == [(TIME, "std", 5)] * 2 + [(TIME.replace(minute=56), None, 1)]
    assert np.array_equal(stored()[2].recording.signal, read(first).signal)

    first.rename("080924.0846.5.csv")
    again = acqd("import", ".")
    assert (again.code, len(stored())) == (0, 3)
    assert again.stdout == "Imported 0 runs; 3 already there (instrument import).\n"
    assert "acqd.db" not in again.stderr


def test_bad_files_are_named_and_cost_no_others(acqd, folder):
    write(folder / "080924.0846.5.csv", "1 2 x 2 1")
    write(folder / "080924.0856.5.csv")
    write(folder / "timeless.csv", "5 6 5")
    outcome = acqd("import", ".", "absent.cdf")
    assert (outcome.code, len(stored()), "3 refused" in outcome.stdout) == (1, 1, True)
    assert "080924.0846.5.csv: line 4" in outcome.stderr
    assert "timeless.csv: neither the file nor its name says when" in outcome.stderr
    assert "absent.cdf" in outcome.stderr


def test_missing_values_become_a_gap(acqd, folder):
    assert acqd("import", write(folder / "080924.0846.5.csv", "1 2 nan nan 1 1")).code == 0
    assert [gap[:2] for gap in stored()[0].gaps["fid"]] == [(1, 4)]


def test_an_instrument_gets_its_own_series(acqd, folder):
    path = write(folder / "080924.0846.5.csv")
    for options in (["--instrument", "gc1"], ["--instrument", "gc1"], [], ["--instrument", "gc2"]):
        assert acqd("import", path, *options).code == 0
    assert [each.run.instrument for each in stored()] == ["gc1", "gc2"]


@pytest.mark.parametrize(
    ("options", "code"),
    [([], 1), (["--instrument", "replay"], 2), (["--instrument", ""], 2), (["--pattern", "("], 2)],
)
def test_no_database_is_made_for_nothing(acqd, folder, options, code):
    assert acqd("import", folder, *options).code == code
    assert not list(folder.iterdir())


def test_a_run_with_its_own_time_is_known_under_any_name():
    recording = Recording((Trace(np.arange(3.0), np.ones(3)),), TIME)
    with Database("acqd.db") as database, database.write() as connection:
        labels = (Label(), Label(TIME.replace(hour=9), "std", 5))
        added = [add_recording(connection, recording, label).added for label in labels]
    assert added == [True, False]


def test_spectra_are_stored_whole():
    recording = simulated_trap(run_length_s=45).whole_run().recording
    with Database("acqd.db") as database, database.write() as connection:
        add_recording(connection, recording, Label(TIME))
    assert np.array_equal(stored()[0].recording.scans.intensity, recording.scans.intensity)


def test_real_runs(acqd, folder, shared_data):
    shutil.copytree(shared_data / "noaa-methane", folder / "runs")
    assert (acqd("import", "runs").code, len(stored())) == (0, 57)
