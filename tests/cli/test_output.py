import json
import math
from datetime import UTC, datetime

from acqd import Peak
from acqd.cli.output import Format, print_peaks, print_rows

ROW = {"name": "a,b", "area": 123456789012.25, "skew": math.nan, "unit": None}


def test_json_is_strict(capsys):
    time = datetime(2020, 1, 2, tzinfo=UTC)
    print_rows([{**ROW, "peaks": [{"noise": math.inf}], "time": time}], Format.JSON)
    assert json.loads(capsys.readouterr().out) == {
        **ROW,
        "skew": None,
        "peaks": [{"noise": None}],
        "time": "2020-01-02T00:00:00+00:00",
    }


def test_csv_keeps_every_digit(capsys):
    print_rows([ROW], Format.CSV)
    assert capsys.readouterr().out == 'name,area,skew,unit\n"a,b",123456789012.25,,\n'


def test_csv_without_rows_still_has_its_header(capsys):
    print_rows([], Format.CSV, ["a", "b"])
    assert capsys.readouterr().out == "a,b\n"


def test_a_narrow_terminal_cuts_nothing(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "10")
    print_rows([ROW], Format.TABLE, ["name", "area"])
    assert capsys.readouterr().out == "name          area\na,b   123456789012\n"


def test_the_peak_table_resolves_its_smallest_peak(capsys):
    small = Peak(10, 8, 12, 0.00012345, 0.5, 1, 0, 9, "BB", 0, 0)
    print_peaks([small, small._replace(area=250.0, name="ch4", marks=("unfinished",))])
    _, first, second = capsys.readouterr().out.splitlines()
    assert "0.0001234" in first
    assert second.split()[-2:] == ["ch4", "unfinished"]
