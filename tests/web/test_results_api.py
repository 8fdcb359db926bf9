import csv
from itertools import accumulate

import pytest
from sqlalchemy import select

from acqd.archive import flags, query, query_points, reprocessing
from acqd.archive.trail import Author
from acqd.archive.variables import COLUMNS
from acqd.formats import csv_rows
from acqd.store import changes, schema
from acqd.store.database import Database


@pytest.fixture
def series(client):
    first = client.get("/api/results").json()["series"][0]
    return {"instrument": first["instrument"], "compound": first["compound"]}


def stored(path, **choice):
    with Database(path) as database, database.read() as connection:
        return list(query.rows(query.series(connection, query.Selection(**choice), list(COLUMNS))))


def flag(client, series, runs, letter="F", reason="a leak"):
    body = {"runs": runs, "compound": series["compound"], "flag": letter, "reason": reason}
    return client.post("/api/results/flags", json=body)


def test_points_unpack_to_the_stored_results(client, history, series):
    packed = client.get("/api/results/points", params=series | {"variable": "area"}).json()
    rows = stored(history, compounds=[series["compound"]])
    assert list(accumulate(packed["run_steps"])) == [row["run"] for row in rows]
    times_ms = [row["time"].timestamp() * 1000 for row in rows]
    assert list(accumulate(packed["time_steps_ms"])) == pytest.approx(times_ms, abs=1)
    assert packed["values"] == pytest.approx([row["area"] for row in rows], abs=0.01)
    assert [packed["kinds"][n]["type"] for n in packed["kind"]] == [row["type"] for row in rows]
    daily = client.get("/api/results/daily", params=series).json()
    assert {day["day"] for day in daily["noise"]} == {str(row["time"].date()) for row in rows}
    days = daily["precision"]
    assert sum(day["n"] for day in days) == sum(r["type"] == "std" and not r["flag"] for r in rows)


def test_a_flag_leaves_nothing_to_reprocess_and_is_undone(client, history, series):
    before = stored(history)
    standard = stored(history, types=["std"], compounds=[series["compound"]])[4]["run"]
    done = flag(client, series, [standard]).json()
    assert done["recalculated"] >= 3
    assert not any(row["stale"] for row in stored(history))
    with Database(history) as database:
        outcome = reprocessing.reprocess(database, jobs=1)
        with database.read() as connection:
            assert changes.listing(connection)[-1].reason == "a leak"
    assert (outcome.integrated, outcome.changed) == (0, 0)
    assert flag(client, series, [standard]).json()["change"] is None
    client.post("/api/results/undo", json={"change": done["change"]}).raise_for_status()
    for now, then in zip(stored(history), before, strict=True):
        assert now.pop("time") == then.pop("time")
        assert now == pytest.approx(then)


def test_a_flag_does_not_vouch_for_a_change_that_was_never_compared(client, history, series):
    other = next(row for row in stored(history) if row["compound"] != series["compound"])
    with Database(history) as database, database.write() as connection:
        flags.flag_points(connection, [(other["run"], other["compound"])], "F", Author("ann"))
        connection.info["afterwards"].clear()  # as if that process had died after its commit
    flag(client, series, [other["run"]]).raise_for_status()
    assert stored(history, run=other["run"], compounds=[other["compound"]])[0]["stale"]
    with Database(history) as database, database.read() as connection:
        assert not connection.execute(select(schema.unchecked)).all()


def test_the_download_is_what_the_command_prints(client, acqd, history, series):
    choice = {"variable": "skew", "type": "air", "flag": "none"}
    got = client.get("/api/results/csv", params=series | choice).text
    options = [f"--{name}={value}" for name, value in (series | choice).items()]
    assert got == acqd("results", "--db", history, "--format", "csv", *options).stdout
    assert got.count("\n") > 5


def test_csv_keeps_a_formula_as_text_and_a_negative_number_as_a_number():
    line = csv_rows.line([" =1+1", "a,\rb", -1.5, float("nan"), None])
    assert next(csv.reader([line])) == ["' =1+1", "a,\rb", "-1.5", "", ""]


def test_bad_requests_are_refused_with_their_cause(client, series, monkeypatch):
    def refusal(**more):
        response = client.get("/api/results/points", params=series | more)
        assert response.status_code == 400
        return response.json()["detail"]

    assert "no number" in refusal(variable="tank")
    assert "ends before" in refusal(**{"from": "2025-02-01", "to": "2025-01-01T00:00Z"})
    assert flag(client, series, [1], reason=" ").status_code == 422
    assert "999" in flag(client, series, [1, 999]).json()["detail"]
    assert "acqd undo" in client.post("/api/results/undo", json={"change": 1}).json()["detail"]
    monkeypatch.setattr(query_points, "MOST_RESULTS", 3)
    assert "the limit is 3" in refusal()
