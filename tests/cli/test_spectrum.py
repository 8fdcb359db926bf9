import json
from datetime import UTC, datetime

import numpy as np
import pytest

from acqd.formats.spectra import read_spectrum
from acqd.scans import TIC, Scans, Spectrum
from acqd.store import channels, points, runs
from acqd.store import scans as stored_scans
from acqd.store.database import Database


@pytest.fixture
def protein(tmp_path):
    mz = np.arange(800, 1400, 0.1)
    curve = sum(900 * np.exp(-0.5 * ((mz - 1e4 / z - 1.007276) / 0.4) ** 2) for z in range(8, 13))
    curve += np.random.default_rng(1).normal(50, 1, len(mz))
    np.savetxt(tmp_path / "protein.txt", np.column_stack((mz, curve)))
    return tmp_path / "protein.txt"


@pytest.fixture
def stored(tmp_path):
    """m/z 91 peaks in scan 6, at 15 s, over a level m/z 28."""
    peak = [1, 1, 1, 21, 61, 101, 61, 21, 1, 1, 1]
    spectra = [Spectrum(np.array([28.0, 91.0]), np.array([40.0, each])) for each in peak]
    scans = Scans.of(10.0 + np.arange(11), spectra)
    with Database(tmp_path / "a.db") as database, database.write() as connection:
        run = runs.start(connection, instrument="ms", name="air", started=datetime.now(UTC))
        channel_id = channels.add(connection, run.id, TIC, scans=True)
        points.add(connection, channel_id, scans.time_s, scans.tic())
        stored_scans.add(connection, channel_id, scans)
    return tmp_path / "a.db", "--run", "air"


def result(acqd, *arguments):
    done = acqd("spectrum", *arguments, "--format", "json")
    assert done.code == 0, done.stderr
    return json.loads(done.stdout)


def test_one_word_gives_the_mass(acqd, protein):
    found = result(acqd, protein, "transform")
    assert found["mass_da"] == pytest.approx(1e4, abs=0.1)
    assert found["charges"] == [8, 9, 10, 11, 12]
    assert "charges 8 to 12" in acqd("spectrum", protein, "transform").stdout


def test_a_saved_spectrum_is_processed_further(acqd, protein):
    raw, steps = protein.read_bytes(), ["subtract", "order=0", "smooth", "peak_width_mz=1"]
    saved = result(acqd, protein, *steps, "--save", "clean")
    assert result(acqd, protein, "--recall", "clean") == saved
    further = result(acqd, protein, "--recall", "clean", "center")
    assert further == result(acqd, protein, *steps, "center")
    smoothing = {"step": "smooth", "peak_width_mz": 1, "method": "mean", "repeats": 2}
    assert result(acqd, protein, "--list")["history"][-1] == smoothing
    assert "already has" in acqd("spectrum", protein, "--save", "clean").stderr
    assert protein.read_bytes() == raw
    protein.write_bytes(raw + b"1400 77\n")
    assert "have changed" in acqd("spectrum", protein, "--recall", "clean").stderr
    (protein.parent / "protein.txt.spectra/clean.json").write_text("{")
    assert "clean.json: damaged" in acqd("spectrum", protein, "--list").stderr


@pytest.mark.parametrize(
    ("words", "intensity"),
    [
        ("", [40, 101]),
        ("--scan 4", [40, 21]),
        ("--time 14.2", [40, 61]),
        ("--scan 6:7 --background 1:2,10:11", [80]),
        ("--time 15:16 --background 10:11 combine background_factor=0.5", [20, 80.5]),
        ("refine", [101]),
    ],
)
def test_picks_from_a_stored_run(acqd, stored, words, intensity):
    assert result(acqd, *stored, *words.split())["intensity"] == pytest.approx(intensity)


def test_saves_in_the_database_and_exports_msp(acqd, stored, tmp_path):
    saved = result(acqd, *stored, "--scan", "6:7", "--save", "toluene")
    assert result(acqd, *stored, "--recall", "toluene", "--export", tmp_path / "a.msp") == saved
    assert result(acqd, *stored, "--list")["name"] == "toluene"
    assert "already has" in acqd("spectrum", *stored, "--save", "toluene").stderr
    name, comments, *rest = (tmp_path / "a.msp").read_text().splitlines()
    assert (name, rest) == ("Name: toluene", ["Num Peaks: 2", "28 40", "91 81", ""])
    assert "combine scans=6:7" in comments


def test_integrates_plots_and_exports_csv(acqd, protein, tmp_path):
    (tmp_path / "m.toml").write_text("width_s = 1\n")
    files = ["--plot", tmp_path / "a.png", "--export", tmp_path / "a.csv"]
    found = result(acqd, protein, "integrate", f"method={tmp_path / 'm.toml'}", *files)
    assert [peak["area"] for peak in found["peaks"]] == pytest.approx([902] * 5, rel=0.02)
    assert "width_s" in found["history"][-1]["method"]
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    assert (read_spectrum(tmp_path / "a.csv").intensity == read_spectrum(protein).intensity).all()


@pytest.mark.parametrize(
    ("words", "code", "message"),
    [
        ("smoothe", 2, "is no step"),
        ("smooth", 2, "needs peak_width_mz"),
        ("center width=2", 2, "has no width"),
        ("center method=mode", 2, "'centroid'"),
        ("center combine", 2, "first step"),
        ("--scan 1 --time 1", 2, "only one"),
        ("--scan 2", 1, "from 1 to 1"),
        ("--time 2", 1, "no times"),
        ("--save ../up", 1, "cannot name"),
        ("--recall nothing", 1, "it has none"),
        ("--export a.msp", 1, "end the steps with center"),
    ],
)
def test_refusals_say_what_to_do(acqd, protein, monkeypatch, words, code, message):
    monkeypatch.chdir(protein.parent)
    done = acqd("spectrum", protein, *words.split())
    assert (done.code, done.stdout) == (code, "")
    assert message in done.stderr


def test_an_export_never_replaces_the_raw_file(acqd, protein):
    raw = protein.rename(protein.with_suffix(".csv"))
    assert "is the raw data" in acqd("spectrum", raw, "center", "--export", raw).stderr


def test_peaks_on_a_mass_axis_are_in_daltons(acqd, protein):
    peak = max(result(acqd, protein, "transform", "integrate")["peaks"], key=lambda p: p["area"])
    assert peak["start_da"] < peak["mass_da"] == pytest.approx(1e4, abs=1)
    assert not [key for key in peak if "mz" in key]


def test_the_plot_zooms(acqd, protein, tmp_path):
    plot = tmp_path / "p.svg"
    assert acqd("spectrum", protein, "--plot", plot, "--zoom", "990:1010").code == 0
    assert "<!-- 1001.0 -->" in plot.read_text()
    assert "<!-- 1251.0 -->" not in plot.read_text()
    assert "holds no point" in acqd("spectrum", protein, "--plot", plot, "--zoom", "1:2").stderr
    for bad in ("990", "9:1", "nan:5"):
        assert acqd("spectrum", protein, "--plot", plot, "--zoom", bad).code == 2


@pytest.mark.parametrize("command", ["integrate", "tune", "blank"])
def test_a_lone_spectrum_is_no_run(acqd, tmp_path, command):
    (tmp_path / "s.csv").write_text("m/z,intensity\n28,5\n32,1\n40,2\n")
    done = acqd(command, tmp_path / "s.csv")
    assert (done.code, done.stdout) == (1, "")
    assert "use acqd spectrum" in done.stderr
