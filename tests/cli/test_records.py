import json
import random
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest

from acqd.archive import flags, records, trail
from acqd.cli.times import parse_time
from acqd.errors import InputError
from acqd.store import changes, runs
from acqd.store import records as stored
from acqd.store.database import Database

START = datetime(2024, 9, 24, 8, 46, 12, tzinfo=UTC)
METHOD = '[[compounds]]\nname = "CH4"\nretention_time_s = {}\nwindow_s = 10\n'


@pytest.fixture(autouse=True)
def _three_daily_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with Database("acqd.db") as database, database.write() as connection:
        for day in range(3):
            started = START + timedelta(days=day)
            runs.start(connection, instrument="gc", name=f"r{day}", started=started, port=5)


def file(text, encoding="utf-8"):
    Path("given.txt").write_text(text, encoding=encoding)
    return "given.txt"


def of_each_run(ask):
    with Database("acqd.db") as database, database.read() as connection:
        found = records.load(connection, "gc")
        return [ask(found, run) for run in runs.listing(connection)]


def flags_of(compound):
    return "".join(of_each_run(lambda found, run: found.flag_for(run, compound) or "."))


@pytest.mark.parametrize("text", ["240924.0846", "2024-09-24T08:46", "2024-09-24 10:46+02:00"])
def test_times_are_utc(text):
    assert parse_time(text) == START.replace(second=0)


@pytest.mark.parametrize(
    ("record", "text"),
    [
        ("ports", "110101 0000 5 Zürich - std"),
        ("standards", "tank ch4 ch4_sd\nZürich 1871.4 0.5"),
        ("flags", "120101 0000 120607 2000 4 all F\n120101 0000 120102 0000 4 ch4 U"),
        ("calibration", 'unit = "ppb"'),
    ],
)
def test_loading_what_was_printed_changes_nothing(acqd, record, text):
    assert "Change 1" in acqd(record, "load", file(text, "utf-16")).stdout
    printed = acqd(record, "show").stdout
    assert printed.split()[-4:] == text.split()[-4:]
    assert "Nothing changed" in acqd(record, "load", file(printed, "cp1252")).stdout
    assert "empty" in acqd(record, "load", file("")).stderr


def test_a_load_says_what_it_replaced_and_what_looks_wrong(acqd):
    assert "tank A has no values" in acqd("ports", "load", file("110101 0000 5 A - std")).stderr
    assert not acqd("standards", "load", file("tank ch4\na 1")).stderr
    replaced = acqd("ports", "load", file("110101 0000 5 B - std"))
    assert "0 kept, 1 added, 1 removed" in replaced.stdout
    assert "removed,110101 0000 5 A - std" in acqd("history", 3, "--format", "csv").stdout
    acqd("ports", "load", file("110101 0000 5 C - cal"), "--instrument", "gc")
    assert of_each_run(records.Records.tank_of) == ["C"] * 3


def test_a_run_takes_its_own_method_then_the_dated_then_the_undated(acqd):
    acqd("method", "add", file(METHOD.format(125)), "--from", "240925")
    acqd("method", "add", file(METHOD.format(120)))
    assert "Nothing changed" in acqd("method", "add", "given.txt").stdout
    acqd("method", "add", file("[[moves]]\nretention_time_s = 125\nend_s = 140"), "--run", "r2")
    assert "Nothing changed" in acqd("method", "add", "given.txt", "--run", "r2").stdout
    assert of_each_run(records.Records.method_for) == [2, 1, 3]
    own = acqd("method", "show", "--run", "r2").stdout
    assert "CH4" in own
    assert "end_s = 140" in own
    assert len(acqd("method", "list", "--format", "json").stdout.splitlines()) == 3
    acqd("undo")
    assert of_each_run(records.Records.method_for) == [2, 1, 1]


def test_a_point_overrules_a_range_and_each_is_undone_alone(acqd):
    acqd("flag", "--from", "240925", "--to", "2090-01-01", "--port", 5)
    acqd("flag", "--at", "240925.0846", "--compound", "CH4", "--flag", "u")
    acqd("flag", "--from", "240924", "--to", "240924", "--compound", "co2")
    assert (flags_of("ch4"), flags_of("co2")) == (".UF", "FFF")
    acqd("undo", 1)
    assert (flags_of("ch4"), flags_of("co2")) == (".U.", "F..")
    acqd("flag", "--run", "r1", "--run", "r2")
    assert flags_of("ch4") == ".FF"
    acqd("flag", "--run", "r1", "--flag", "none")
    acqd("flag", "--from", "240924", "--to", "240924", "--compound", "CO2", "--flag", "none")
    assert flags_of("co2") == "..F"


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ([], "give either"),
        (["--from", "240924"], "give either"),
        (["--at", "today"], "not a time"),
        (["--at", "240924.0847"], "no run began"),
        (["--at", "9999-12-31T23:59"], "no run began"),
        (["--run", "r0", "--run", "r9"], "no run r9"),
    ],
)
def test_a_bad_flag_changes_nothing(acqd, arguments, complaint):
    assert complaint in acqd("flag", *arguments).stderr
    assert flags_of("ch4") == "..."


def test_an_undo_beneath_a_later_change_names_it(acqd, monkeypatch):
    monkeypatch.setenv("SUDO_USER", "ada")
    for flag in "FUF":
        acqd("flag", "--run", "r0", "--flag", flag, "--reason", "door open")
    assert "3: flag F on r0 all\n  2: flag U" in acqd("undo", 1).stderr
    for _ in range(3):
        acqd("undo")
    assert flags_of("ch4") == "..."
    assert "already undone" in acqd("undo", 1).stderr
    acqd("undo", 6)
    assert flags_of("ch4") == "F.."
    rows = [json.loads(line) for line in acqd("history", "--format", "json").stdout.splitlines()]
    assert [row["undone_by"] for row in rows] == [None, 5, 4, None, None, 7, None]
    assert (rows[0]["user"], rows[0]["reason"]) == ("ada", "door open")


def test_no_order_of_undoing_overwrites_another_change():
    chance, author, seen, undone = random.Random(1), trail.Author("ada"), {}, 0
    with Database("acqd.db") as database, database.write() as connection:
        for _ in range(300):
            last = changes.last_id(connection)
            if not last or chance.random() < 0.2:
                points = [
                    (run, chance.choice([None, "ch4"])) for run in chance.sample([1, 2, 3], 2)
                ]
                flags.flag_points(connection, points, chance.choice(["F", "U", None]), author)
                continue
            try:
                trail.undo(connection, chance.randint(max(1, last - 5), last), author)
                undone += 1
            except InputError:
                pass
        for change in changes.listing(connection):
            for item in changes.items_of(connection, change.id):
                assert item.before == seen.get(item.key)
                seen[item.key] = item.after
        assert stored.of_kind(connection, "point_flag") == {k: v for k, v in seen.items() if v}
    assert undone > 30
