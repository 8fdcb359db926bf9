"""The guards, the login and the page's files, through a real server."""

import sqlite3
from contextlib import closing

import httpx
import pytest
from playwright.sync_api import expect

from acqd.station.web_settings import WebSettings
from acqd.store.errors import StoreError
from acqd.web import assets, process
from acqd.web.guards import MAX_ADDRESS_BYTES, MAX_BODY_BYTES

TOKEN = "a-token-for-this-test"
CHANGE = "/api/methods/undo"  # refuses an empty body with 422, once past the guards


@pytest.fixture
def site(serve, tmp_path):
    return serve(tmp_path / "empty.db", WebSettings(allowed_hosts=["GC.example.org"]))


@pytest.fixture
def locked(serve, tmp_path):
    (tmp_path / "token").write_text(f"{TOKEN}\n")
    return serve(tmp_path / "empty.db", WebSettings(token_file=str(tmp_path / "token")))


def test_foreign_hosts_and_origins_are_refused(client, site):
    hosts = {"localhost:9": 200, "[::1]": 200, "gc.example.org": 200, "example.org": 403, "[": 403}
    for host, status in hosts.items():
        assert client.get("/", headers={"Host": host}).status_code == status, host
    for headers, status in [
        ({}, 422),
        ({"Origin": site}, 422),
        ({"Origin": "https://gc.example.org"}, 422),
        ({"Origin": "http://gc.example.org:81", "Host": "gc.example.org:82"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "http://example.org"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "cross-site"}, 403),
    ]:
        answer = client.post(CHANGE, headers=headers, json=[])
        assert (answer.status_code, type(answer.json()["detail"])) == (status, str), headers


def test_sizes_are_limited(client):
    body = b" " * (MAX_BODY_BYTES + 1)
    assert client.post(CHANGE, content=body).status_code == 413
    assert client.post(CHANGE, content=iter([body])).status_code == 413
    assert client.get("/?" + "x" * MAX_ADDRESS_BYTES).status_code == 414


def test_files_are_compressed_and_cached_until_they_change(client, tmp_path, monkeypatch):
    plotly = client.get("/vendor/plotly.min.js", follow_redirects=True)
    assert "immutable" in plotly.headers["cache-control"]
    assert plotly.num_bytes_downloaded < len(plotly.content) / 2
    monkeypatch.setattr(assets, "STATIC", tmp_path / "static")
    assets.STATIC.mkdir()
    (tmp_path / "outside.js").touch()
    (assets.STATIC / "a.js").write_text("old")
    first = client.get("/static/a.js")
    assert first.headers["cache-control"] == "no-cache"
    assert "default-src 'self'" in first.headers["content-security-policy"]
    known = {"If-None-Match": first.headers["etag"]}
    assert client.get("/static/a.js", headers=known).status_code == 304
    (assets.STATIC / "a.js").write_text("newer")
    assert client.get("/static/a.js", headers=known).text == "newer"
    assert client.get("/static/..%2Foutside.js").status_code == 404


def test_the_api_is_described_without_a_page_from_the_internet(client):
    assert "/api/runs" in client.get("/openapi.json").json()["paths"]
    assert client.get("/docs").status_code == 404


def test_nothing_is_given_without_the_token(locked):
    with httpx.Client(base_url=locked, trust_env=False) as client:
        for path in ("/api/runs", "/openapi.json", "/static/main.js"):
            assert client.get(path).status_code == 401
            assert client.get(path, headers={"Authorization": "Bearer no"}).status_code == 401
            assert client.get(path, headers={"Authorization": f"Bearer {TOKEN}"}).is_success
        assert client.post("/", data={"name": "Ada", "token": "wrong"}).status_code == 403
        assert not client.cookies
        client.post("/", data={"name": "Ada", "token": TOKEN})
        assert client.get("/api/runs").is_success
        ((name, value),) = client.cookies.items()
        assert TOKEN not in value
        renamed = {"Cookie": f"{name}={value.replace('Ada', 'Bob')}"}
        assert client.get("/api/runs", headers=renamed).status_code == 401


def test_a_browser_logs_in_once_and_keeps_its_link(page, locked):
    page.goto(f"{locked}/#/results")
    page.get_by_label("Your name").fill("Zoë")
    page.get_by_label("Token").fill(TOKEN)
    page.get_by_role("button").click()
    expect(page.get_by_role("link", name="Results", exact=True)).to_be_visible()
    assert "#/results" in page.url
    assert page.request.get(f"{locked}/api/runs").ok


def test_a_read_that_lasts_too_long_is_given_up(history, monkeypatch):
    endless = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i FROM n) SELECT max(i) FROM n"
    with process.BrieflyRead(history) as database:
        monkeypatch.setattr(process, "READ_LIMIT_S", 0.01)
        with pytest.raises(StoreError, match="shorter period"), database.read() as connection:
            connection.exec_driver_sql(f"{endless}, runs").all()
        with closing(sqlite3.connect(history)) as other:
            assert other.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()[0] == 0
