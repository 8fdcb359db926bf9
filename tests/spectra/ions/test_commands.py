import csv
import json

import pytest
from pytest import approx

from acqd import Method
from acqd.cli.main import main

METHOD = """
[[compounds]]
name = "a"
retention_time_s = 793
target_mz = 107
qualifiers = [{ mz = 122, ratio = 0.55 }, { mz = 67, ratio = 0.2 }]

[[compounds]]
name = "b"
retention_time_s = 9000
target_mz = 107
"""


@pytest.fixture
def run(capsys):
    def run(*arguments, code=0):
        assert main(list(map(str, arguments))) == code
        return capsys.readouterr().out

    return run


def test_a_compound_table_on_a_real_run(run, shared_data, tmp_path):
    path, method = shared_data / "varian/STRD15.SMS", tmp_path / "m.toml"
    method.write_text(METHOD)
    table = run("integrate", path, "--method", method, "--plot", tmp_path / "p.svg")
    assert "(expected 0.2)" in table
    assert table.endswith("Not found: b\n")
    assert "a: not confirmed" in (tmp_path / "p-compounds.svg").read_text()
    rows = csv.DictReader(run("integrate", path, "--method", method, "--format=csv").splitlines())
    (row,) = (row for row in rows if row["name"])
    assert [each["passes"] for each in json.loads(row["qualifiers"])] == [True, False]


def test_a_stored_run_gives_the_peaks_of_its_file(run, acqd, shared_data, tmp_path):
    path, db = shared_data / "andi-ms/HP_MS.CDF", tmp_path / "a.db"
    acqd("replay", path, "--db", db)
    stored, read = (
        json.loads(run("integrate", *source, "--ion", 154, "--format", "json"))["peaks"]
        for source in ((db, "--run", 1), (path,))
    )
    assert stored == read != []
    run("integrate", db, "--run", 2, code=1)


def test_ions_and_tuning(run, shared_data):
    path = shared_data / "andi-ms/HP_MS.CDF"
    lines = run("integrate", path, "--ion", 74, "--ion", 154, "--format", "json").splitlines()
    first, second = map(json.loads, lines)
    assert (first["channel"], second["channel"]) == ("m/z 74", "m/z 154")
    assert {peak["ion"] for peak in second["peaks"]} == {154}
    assert Method.from_toml(run("tune", path)).for_tic().width_s == approx(1.4, rel=0.3)
    run("integrate", path, "--ion", 0, code=2)


def test_a_stored_run_keeps_its_method_unless_given_another(run, acqd, shared_data, tmp_path):
    path, db, method = shared_data / "andi-ms/HP_MS.CDF", tmp_path / "a.db", tmp_path / "m.toml"
    method.write_text('[[compounds]]\nname = "biphenyl"\nretention_time_s = 386\ntarget_mz = 154\n')
    acqd("replay", path, "--db", db, "--method", method)
    stored, read = (
        json.loads(run("integrate", *source, "--format", "json"))["peaks"]
        for source in ((db, "--run", 1), (path, "--method", method))
    )
    assert stored == read
    assert "biphenyl" in [peak["name"] for peak in stored]
    method.write_text("")
    assert "biphenyl" not in run("integrate", db, "--run", 1, "--method", method)


def test_a_shoulder_of_few_scans_has_its_top_at_its_crest(run, shared_data):
    found = run("integrate", shared_data / "andi-ms/FINNIGAN-CENTSCNH.CDF", "--format", "json")
    (peak,) = (p for p in json.loads(found)["peaks"] if 42 < p["retention_time_s"] < 46)
    assert peak["retention_time_s"] == approx(44.6)
    assert peak["height"] == approx(4e5, rel=0.05)
