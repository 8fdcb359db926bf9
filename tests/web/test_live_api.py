from datetime import UTC, datetime

import numpy as np

from acqd.store import channels, points, runs, tails
from acqd.store.database import Database


def last_run(client):
    return client.get("/api/live").json()["instruments"]["gc1"]["last_run"]["id"]


def test_without_a_daemon_the_status_says_so_and_orders_are_refused(client):
    status = client.get("/api/live").json()
    assert (status["ok"], status["daemon"]) == (False, "down")
    assert status["problems"][0].startswith("no daemon")  # the page words this one itself
    refused = client.post("/api/live/orders", json={"command": "pause"})
    assert refused.status_code == 409
    assert "no daemon" in refused.json()["detail"]
    assert client.post("/api/live/orders", json={"command": "dance"}).status_code == 422


def test_only_what_is_new_is_sent(client, history):
    run = last_run(client)
    first = client.get(f"/api/live/runs/{run}").json()
    assert "propane" in [peak["name"] for peak in first["details"]["peaks"]]
    end_s = first["time_s"][-1]
    since = {"after_s": end_s, "seen": first["version"]}
    nothing = client.get(f"/api/live/runs/{run}", params=since).json()
    assert (nothing["time_s"], nothing["details"]) == ([], None)

    with Database(history) as database, database.write() as connection:
        (channel,) = channels.of_run(connection, run)
        points.add(connection, channel.id, end_s + np.array([1.0, 2.0]), np.array([5.0, 6.0]))
        channels.set_monitor_noise(connection, channel.id, 7.0)
        assert tails.after(connection, channel.id, end_s + 1)[1].tolist() == [6.0]
    news = client.get(f"/api/live/runs/{run}", params=since).json()
    assert (news["signal"], news["details"]["noise"]) == ([5.0, 6.0], 7.0)


def test_the_latest_results_are_of_the_last_complete_air_run(client, history):
    latest = client.get("/api/live/results", params={"instrument": "gc1"}).json()
    assert (latest["run"]["type"], latest["run"]["id"]) == ("air", last_run(client) - 1)
    assert {each["compound"]: each["concentration"] for each in latest["results"]}["propene"] > 0
    with Database(history) as database, database.write() as connection:
        runs.end(connection, latest["run"]["id"], runs.State.INTERRUPTED, datetime.now(UTC))
    earlier = client.get("/api/live/results", params={"instrument": "gc1"}).json()
    assert earlier["run"]["id"] < latest["run"]["id"]
    assert earlier["run"]["type"] == "air"
    unknown = client.get("/api/live/results", params={"instrument": "gc9"}).json()
    assert unknown == {"run": None, "results": []}
