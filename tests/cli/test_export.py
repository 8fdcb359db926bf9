import re
import warnings
from datetime import timedelta

import numpy as np
import pytest

from acqd import read
from acqd.store import channels, integrations, methods, peaks, points, runs
from acqd.store.database import Database
from tests.support.stored import PEAK, STARTED, start_run

with warnings.catch_warnings(action="ignore"):  # of the numpy that it was built against
    import netCDF4

TIME_S = np.arange(200) / 10
COUNTS = np.arange(200.0) ** 2
KEPT = (TIME_S < 3) | (TIME_S > 4)
STD, AIR = "250304.0506.std.5", "250305.0506.air.1"


@pytest.fixture(scope="module")
def db(tmp_path_factory):
    """Run 1 has whole counts and 90 peaks. Run 2 has two channels, one with a gap."""
    path = tmp_path_factory.mktemp("export") / "station.db"
    with Database(path) as database, database.write() as connection:
        start_run(connection, STD, type="std", port=5)
        fid = channels.add(connection, 1, "fid", unit="µV", lsb=0.25)
        points.add(connection, fid, TIME_S, COUNTS)
        reprocessed = (False, True, methods.add(connection, ""), "std", None)
        integrations.keep(connection, integrations.Basis(fid, "fid", False, *reprocessed))
        for number in range(90):
            peaks.add(connection, fid, PEAK._replace(name=f"$\\c{number}$"))
        start_run(connection, AIR, started=STARTED + timedelta(days=1), type="air", port=1)
        points.add(connection, channels.add(connection, 2, "fid"), TIME_S, COUNTS / 7)
        ecd = channels.add(connection, 2, "ecd")
        points.add(connection, ecd, TIME_S[KEPT], COUNTS[KEPT] / 3)
        points.add_gap(connection, ecd, 2.9, 4.1, "overrun")
        for run_id in (1, 2):
            runs.end(connection, run_id, runs.State.COMPLETE, STARTED + timedelta(days=2))
    return path


@pytest.fixture
def export(acqd, db, tmp_path):
    return lambda *arguments: acqd("export", "--db", db, "--output", tmp_path, *arguments)


def same(trace, time_s, signal):
    return np.array_equal(trace.time_s, time_s) and np.array_equal(trace.signal, signal)


@pytest.mark.parametrize("form", ["andi", "csv", "gcwerks"])
def test_a_run_reads_back_and_imports(acqd, export, tmp_path, form):
    [path] = export(STD, "--format", form).stdout.splitlines()
    assert same(read(path), TIME_S, COUNTS)
    acqd("import", path, "--db", tmp_path / "new.db")
    assert acqd("runs", "--db", tmp_path / "new.db", "--format", "json").rows[0]["name"] == STD


@pytest.mark.parametrize("form", ["andi", "csv"])
def test_channels_and_gaps_read_back(export, form):
    paths = export("--from", "2025-03-05", "--format", form).stdout.splitlines()
    fid, ecd = (trace for path in paths for trace in read(path).traces)
    assert same(fid, TIME_S, COUNTS / 7)
    assert same(ecd, TIME_S[KEPT], COUNTS[KEPT] / 3)
    assert (len(fid.missing), len(ecd.missing), ecd.channel) == (0, 1, "ecd")


def test_an_independent_reader_finds_points_and_peaks(export):
    with netCDF4.Dataset(export(1).stdout.strip()) as file:
        assert file["ordinate_values"][:].tolist() == COUNTS.tolist()
        assert file["ordinate_values"].uniform_sampling_flag == "Y"
        assert file["actual_sampling_interval"][...] == 0.1
        assert file["peak_area"][:].tolist() == [PEAK.area] * 90
        assert netCDF4.chartostring(file["peak_name"][:])[89] == "$\\c89$"
        assert (file.detector_unit, file.injection_date_time_stamp) == ("µV", "20250304050607+0000")


@pytest.mark.parametrize("name", ["varian/STRD15.SMS", "chemstation/RAU-R505-01.D"])
def test_spectra_read_back(export, shared_data, name):
    path = export(shared_data / name).stdout.strip()
    before, after = read(shared_data / name), read(path)
    assert same(after, before.time_s, before.signal)
    assert (after.started, after.segments_s) == (before.started, before.segments_s)
    for field in ("starts", "mz", "intensity"):
        assert np.array_equal(getattr(after.scans, field), getattr(before.scans, field))
    with netCDF4.Dataset(path) as file:
        assert np.array_equal(file["mass_values"][:], before.scans.mz)
        assert np.array_equal(file["total_intensity"][:], before.signal)


def test_gcwerks_changes_points_only_when_asked(export):
    assert "--resample 10" in export(2, "--format", "gcwerks").stderr
    assert "--scale" in export(2, "--format", "gcwerks", "--resample", 10).stderr
    outcome = export(2, "--format", "gcwerks", "--resample", 10, "--scale", 1000)
    assert re.search(r"(?s)interpolated.*rounded", outcome.stderr)
    assert read(outcome.stdout.strip()).signal / 1000 == pytest.approx(COUNTS / 7, abs=5e-4)


def test_nothing_is_overwritten_unasked(export, tmp_path):
    (path := tmp_path / f"{STD}.csv").write_text("mine")
    outcome = export("--all", "--format", "csv")
    assert (outcome.code, path.read_text()) == (1, "mine")
    assert outcome.stdout.strip().endswith(f"{AIR}.csv")
    assert export(1, "--format", "csv", "--overwrite").code == 0
    assert "being exported" in export(path, "--format", "csv", "--overwrite").stderr


def test_a_report_has_as_many_pages_as_its_peaks_need(acqd, db, tmp_path, monkeypatch):
    from acqd.cli.report_pages import Pages

    pages, pdf = [], Pages.pdf

    def spy(self):
        pages.extend("\n".join(text.get_text() for text in page.texts) for page in self._figures)
        return pdf(self)

    monkeypatch.setattr(Pages, "pdf", spy)
    assert acqd("show", 1, "--db", db, "--report", path := tmp_path / "run.pdf").code == 0
    assert path.read_bytes().startswith(b"%PDF")
    assert re.search(r"(?s)method +version 1 .*noise used .*LSB +0.25 µV", pages[0])
    assert [page.count("$\\c") for page in pages if "S/N" in page] == [38, 38, 14]
