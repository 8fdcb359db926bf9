"""`acqd results` on rows that are written straight into the table."""

import csv
import io
from datetime import UTC, datetime, timedelta

import pytest
from sqlalchemy import insert, update

from acqd.archive import query
from acqd.cli.results_plot import draw
from acqd.store import runs, schema
from acqd.store.database import Database

START = datetime(2024, 3, 1, tzinfo=UTC)
ROWS = [  # 20 minutes apart
    {"type": "std", "concentration": 100.0},
    {"type": "air", "concentration": 10.0},
    {"type": "air", "concentration": 12.0, "flag": "U", "outlier": True},
    {"type": "std", "concentration": 102.0},
    {"type": "air", "concentration": 500.0, "flag": "F"},
    {"type": "air", "concentration": 600.0, "outlier": True},
    {"type": "air", "concentration": 700.0, "caution": "clipped"},
    {"type": "air", "concentration": -1.0, "provisional": True},
]


@pytest.fixture
def db(tmp_path):
    with Database(tmp_path / "r.db") as database, database.write() as connection:
        for n, own in enumerate(ROWS):
            time = START + timedelta(minutes=20 * n)
            run = runs.start(connection, instrument="gc", name=str(n), started=time)
            row = {"instrument": "gc", "time": time, "run_id": run.id, "channel": "fid"}
            row |= {"port": 1 + (own["type"] == "std"), "unit": "ppb", "stale": False, **own}
            for compound in ("CH4", "=1,2"):
                connection.execute(insert(schema.results), row | {"compound": compound})
    return tmp_path / "r.db"


@pytest.fixture
def ch4(acqd, db):
    return lambda *more: acqd("results", "--db", db, "--compound", "ch4", "--format=json", *more)


@pytest.mark.parametrize(
    ("filters", "kept"),
    [
        (["--type", "STD"], [1, 4]),
        (["--port", "2,9"], [1, 4]),
        (["--flag", "F,*", "--flag", "?"], [5, 6, 7]),
        (["--flag", "none,U", "--type", "air"], [2, 3, 8]),
        (["--from", "2024-03-01T00:20", "--to", "240301.0040"], [2, 3]),
        (["--from", "2024-03-01", "--to", "2024-03-01", "--type", "std"], [1, 4]),
        (["--to", "2024-03-01T00"], [1, 2, 3]),
        (["--to", "9999-12-31", "--type", "std"], [1, 4]),
    ],
)
def test_filters(ch4, filters, kept):
    outcome = ch4(*filters)
    assert ([row["run"] for row in outcome.rows], outcome.stderr) == (kept, "")


@pytest.mark.parametrize(
    ("filters", "why"),
    [
        (["--type", "cal"], "they have air, std"),
        (["--instrument", "x"], "they have gc"),
        (["--from", "2025-01-01"], "from 2024-03-01T00:00 to 2024-03-01T02:20"),
        (["--flag", "F", "--mean", "daily"], "every point is flagged"),
    ],
)
def test_an_empty_answer_says_why(ch4, filters, why):
    outcome = ch4(*filters)
    assert (outcome.code, outcome.stdout) == (0, "")
    assert why in outcome.stderr


@pytest.mark.parametrize(
    "usage",
    ["--type=x", "--port=-1", "--flag=x", "--variable=x", "--mean=daily --variable=unit", "--to=x"],
)
def test_wrong_usage(ch4, usage):
    assert ch4(*usage.split()).code == 2


def test_means_leave_out_flagged_points_and_keep_types_apart(ch4):
    daily = {row["type"]: row for row in ch4("--mean", "daily").rows}
    assert [daily["air"][key] for key in ("concentration", "n", "provisional")] == [7, 3, True]
    assert daily["std"]["concentration"] == 101
    hourly = ch4("--mean", "hourly", "--type", "air").rows
    assert [(row["time"][11:16], row["concentration"]) for row in hourly] == [
        ("00:00", 11),
        ("02:00", -1),
    ]
    assert [row["std_dev"] for row in ch4("--precision").rows] == [pytest.approx(2**0.5)]


def test_stale_results_say_so_even_where_a_filter_hides_them(ch4, db):
    with Database(db) as database, database.write() as connection:
        connection.execute(update(schema.results).filter_by(run_id=2), {"stale": True})
    assert [row["run"] for row in ch4().rows if row["stale"]] == [2]
    assert "1 result of this period is stale" in ch4("--flag", "F").stderr


def test_a_name_stays_text_in_csv_and_a_negative_number_a_number(acqd, db):
    text = acqd("results", "--db", db, "--compound", "=1,2", "--format", "csv").stdout
    last = list(csv.DictReader(io.StringIO(text)))[-1]
    assert (last["compound"], last["concentration"]) == ("'=1,2", "-1.0")


def test_gcwerks_holds_air_with_flagged_values_withheld(ch4, db):
    lines = ch4("--format", "gcwerks").stdout.splitlines()[5:]
    assert [" ".join(line.split()[-2:]) for line in lines] == [
        *("10.000 ----", "12.000 ----", "nan F---", "nan *---", "nan F---", "-1.000 ----"),
    ]
    assert ch4("--format", "gcwerks", "--precision").stdout.endswith(" 240301   1.41421   2 \n")
    with Database(db) as database, database.write() as connection:
        connection.execute(update(schema.results).filter_by(run_id=8), {"unit": "ppm"})
    assert "changes its unit" in ch4("--format", "gcwerks").stderr


def test_flyers_do_not_set_the_scale_of_the_plot(ch4, db, tmp_path):
    assert ch4("--plot", tmp_path / "p.png").code == 0
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")
    with Database(db) as database, database.read() as connection:
        rows = list(query.rows(query.series(connection, query.Selection())))
    assert [axes.get_ylim()[1] < 150 for axes in draw(rows, ["concentration"]).axes] == [True] * 2
