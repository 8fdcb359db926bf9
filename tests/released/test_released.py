"""What each released version wrote still opens whole. Its folder is never changed or made again.

expected.json has what that version read from its database. Later ones may add fields to it.
"""

import json
import shutil
import tomllib
from pathlib import Path

import pytest

from acqd import Method
from acqd.station.config import load_config
from tests.released.reading import stored

VERSIONS = sorted(path.parent for path in Path(__file__).parent.glob("*/expected.json"))


@pytest.fixture(params=VERSIONS, ids=lambda folder: folder.name)
def expected(request, tmp_path, monkeypatch):
    """Works in a copy, as opening a database may migrate it."""
    monkeypatch.chdir(shutil.copytree(request.param, tmp_path / "copy"))
    return json.loads(Path("expected.json").read_text())


def assert_holds(now, then, place):
    if isinstance(then, dict):
        for key, value in then.items():
            assert_holds(now[key], value, f"{place}.{key}")
    elif isinstance(then, list):
        assert len(now) == len(then), place
        for index, pair in enumerate(zip(now, then, strict=True)):
            assert_holds(*pair, f"{place}[{index}]")
    else:
        assert now == (pytest.approx(then, rel=1e-9) if isinstance(then, float) else then), place


def assert_prints(acqd, command, then):
    done = acqd(*command.split())
    assert done.code == 0, done.stderr
    assert_holds(done.stdout if isinstance(then, str) else done.rows, then, command)


def test_the_first_release_is_among_them():
    assert "0.1.0" in [folder.name for folder in VERSIONS]


def test_points_scans_gaps_and_waiting_events_are_the_same(expected):
    run_ids = range(1, len(expected["stored"]["runs"]) + 1)
    assert_holds(stored("acqd.db", run_ids), expected["stored"], "stored")


def test_the_commands_print_what_they_did(acqd, expected):
    for command, then in expected["commands"].items():
        assert_prints(acqd, command, then)


def test_the_database_can_be_changed_and_reprocessed(acqd, expected):
    def results():
        rows = acqd("results", "--db", "acqd.db", "--format", "json").rows
        return [row["concentration"] for row in rows if row["instrument"] == "gc1"]

    before = results()
    Path("new.toml").write_text(Path("method.toml").read_text().replace("area = 20", "area = 21"))
    for command in ("method add new.toml --instrument gc1", "reprocess", "undo", "reprocess"):
        done = acqd(*command.split(), "--db", "acqd.db")
        assert done.code == 0, done.stderr
    assert before
    assert results() == pytest.approx(before, rel=0.01)  # the detector may have improved


def test_the_station_and_its_methods_load(expected):
    written = tomllib.loads(Path("station.toml").read_text())
    station = load_config(Path("station.toml"))
    assert station.broker.port == written["mqtt"]["port"]
    assert station.web.port == written["web"]["port"]
    assert_holds(station.health.model_dump(), written["health"], "health")
    for instrument, table in zip(station.instruments, written["instruments"].values(), strict=True):
        assert instrument.valves.keys() == table.get("valves", {}).keys()
        sequence = instrument.sequence.model_dump(mode="json")
        assert_holds(sequence, table.get("sequence", {}), "sequence")
        assert instrument.method == Method.load(Path(table["method"]))
        method = tomllib.loads(Path(table["method"]).read_text())
        assert_holds(instrument.method.model_dump(mode="json"), method, "method")
