"""From files to a traced concentration, through the commands."""

import numpy as np
import pytest

RECORDS = {
    ("method", "add"): '[[compounds]]\nname = "ch4"\nretention_time_s = 30\nwindow_s = 5\n',
    ("ports", "load"): "240101 0000 1 T-1 - std\n240101 0000 2 10m - air\n",
    ("standards", "load"): "tank ch4\nT-1 1800\n",
}
RUNS = [(1, 100), (1, 300), (2, 110), (1, 100), (1, 100)]  # port and height, ten minutes apart


@pytest.fixture
def station(acqd, tmp_path):
    def command(*arguments):
        outcome = acqd(*arguments, "--db", tmp_path / "s.db")
        assert outcome.code == 0, outcome.stderr
        return outcome

    for words, text in RECORDS.items():
        (tmp_path / words[0]).write_text(text)
        command(*words, tmp_path / words[0])
    time_s = np.arange(0, 60, 0.1)
    for n, (port, height) in enumerate(RUNS):
        noise = np.random.default_rng(n).normal(0, 0.01, len(time_s))
        signal = height * np.exp(-0.5 * (time_s - 30) ** 2) + noise
        path = tmp_path / f"240301.00{n}0.{port}.csv"
        np.savetxt(path, np.c_[time_s, signal], delimiter=",", header="time_s,signal", comments="")
        command("import", path)
    return command


def test_a_concentration_is_traced_to_its_inputs_and_to_who_changed_them(station):
    assert "5 runs await `acqd reprocess`" in station("results").stderr
    types = [run["type"] for run in station("runs", "--format", "json").rows]
    assert types == ["std", "std", "air", "std", "std"]
    station("flag", "--run", 2, "--reason", "leak")
    station("flag", "--run", 5, "--reason", "of no concern to run 3")
    station("reprocess")

    [result] = station("show", 3, "--format", "json").rows[0]["results"]
    assert result["concentration"] == pytest.approx(1980, rel=1e-3)
    assert result["points"]["start_s"] < 30 < result["points"]["end_s"]
    assert [each["run"] for each in result["standards"]] == [1, 4]
    assert [(each["run"], each["flag"]) for each in result["standards_passed_over"]] == [(2, "F")]
    assert (result["method_version"]["id"], result["assays"][0]["value"]) == (1, 1800)
    assert [change["reason"] for change in result["changes"]] == [None, None, None, "leak"]
    assert "T-1 = 1800" in station("show", 3).stdout

    station("undo", 4)
    text = station("show", 3).stdout
    assert "STALE" in text
    assert "(leak); undone by 6" in text
