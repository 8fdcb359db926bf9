import time

from acqd.archive.planning import Scope
from acqd.store.database import Database
from acqd.web import reprocess_job

RUN = 12


def current(client, run=RUN):
    return client.get("/api/methods/current", params={"run": run}).json()


def preview(client, **form):
    channel = current(client)["channels"][0]["name"]
    return client.post("/api/methods/preview", json={"run": RUN, "channel": channel, **form}).json()


def save(client, method, **more):
    body = {"run": RUN, "method": method, "based_on": 1, "reason": "why"}
    return client.post("/api/methods", json=body | more)


def areas(answer, which):
    return {row["name"]: row[which]["area"] for row in answer["rows"] if row["name"] and row[which]}


def ended(client):
    while (job := client.get("/api/reprocess").json())["stale"] is None:
        time.sleep(0.02)
    return job


def test_what_is_previewed_is_what_saving_stores_and_undo_takes_it_back(client):
    method = current(client)["method"]
    first = preview(client, method=method)
    assert areas(first, "new") == areas(first, "stored") != {}
    method |= {"move_end_s": -2}
    tried = preview(client, method=method)
    assert areas(tried, "new") != areas(tried, "stored") == areas(first, "stored")

    change = save(client, method).json()["change"]
    assert change["reason"] == "why"
    assert areas(preview(client, method=method), "stored") == areas(tried, "new")
    assert (current(client)["own"], current(client, RUN + 1)["version"]) == (True, 1)
    assert "changed meanwhile" in save(client, method).json()["detail"]

    client.post("/api/methods/undo", json={"change": change["id"], "reason": "no", "run": RUN})
    assert areas(preview(client, method=method), "stored") == areas(first, "stored")


def test_a_dated_method_leaves_later_runs_for_reprocessing(client):
    now = current(client)
    assert save(client, now["method"] | {"move_end_s": -2}, since=now["run"]["started"]).is_success
    periods = client.get("/api/methods/timeline?instrument=gc1").json()["periods"]
    assert [(each["version"], each["runs"]) for each in periods] == [(1, 11), (2, 14)]
    assert ended(client)["stale"]
    assert client.post("/api/reprocess", json={}).status_code == 202
    job = ended(client)
    assert (job["state"], job["runs_integrated"], job["stale"]) == ("done", 13, 0)


def test_a_baseline_bends_with_a_subtracted_blank_run(client):
    blank = {"start_s": 0, "end_s": 300, "signal": [0, 50, 0]}
    rows = preview(client, method={"blank_run": blank})["rows"]
    peak = next(row["new"] for row in rows if row["new"])
    assert round(peak["baseline"]["signal"][0] - peak["baseline_start"], 6) == 0


def test_bad_input_is_named(client):
    now = current(client)
    bad = {"compounds": [{"name": "a", "retention_time_s": 5, "window_s": -1}]}
    assert preview(client, method=bad)["problems"][0]["key"] == "compounds[1].window_s"
    assert "line 2" in preview(client, toml="\nthreshold =\n")["problems"][0]["message"]
    moves = {"moves": [{"retention_time_s": 1, "end_s": 2}]}
    assert preview(client, method=moves)["warnings"] == ["the move at 1 s gives no reported peak"]
    assert "one run only" in save(client, moves, since=now["run"]["started"]).json()["detail"]
    assert save(client, now["method"], reason=" ").status_code == 422
    assert client.post("/api/reprocess", json={"instrument": "gc9"}).status_code == 400
    assert current(client) == now


def test_one_job_at_a_time_and_it_can_be_cancelled(history):
    job, scope = reprocess_job.ReprocessJob(), Scope(everything=True)
    with Database(history) as database, database.write():  # which holds the job at its first batch
        assert job.start(history, scope)
        assert not job.start(history, scope)
        job.cancel()
    job.close()
    assert job.status.state == "cancelled"
