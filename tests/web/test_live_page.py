import threading
from contextlib import contextmanager
from datetime import UTC, datetime

import pytest
from playwright.sync_api import expect
from sqlalchemy import update

from acqd.station.demo_station import write_demo_station
from acqd.station.web_settings import listen
from acqd.store import alarms, schema
from acqd.store.database import Database
from acqd.web.app import create_app
from acqd.web.process import server_for
from tests.support.process import Daemon

HTML = "<b id=injected>x</b><img src=x>"


@pytest.fixture
def daemon(tmp_path):
    station = write_demo_station(tmp_path, speed=30)
    station.write_text(station.read_text().replace("runs = 1\n", ""))
    with Daemon(station) as running:
        yield running


@contextmanager
def server_on(port, path):
    with Database(path) as database, listen("127.0.0.1", port) as listener:
        server = server_for(create_app(database))
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        try:
            yield listener.getsockname()[1]
        finally:
            server.should_exit = True
            thread.join()


def test_a_peak_arrives_and_orders_reach_the_daemon(daemon, serve, page):
    def state():
        return daemon.status()["instruments"]["gc1"]["state"]

    def brings_a_peak(response):
        details = "after_s=" in response.url and response.json()["details"]
        return details and details["run"]["state"] == "running" and details["peaks"]

    with page.expect_response(brings_a_peak) as arrival:
        page.goto(serve(daemon.db))
    name = next(peak["name"] for peak in arrival.value.json()["details"]["peaks"] if peak["name"])
    assert arrival.value.json()["details"]["noise"] > 0  # the monitor's, long before the end
    expect(page.locator(".chart")).to_contain_text([name])
    expect(page.locator("#station")).to_have_text("demo")
    expect(page.locator("#standing")).to_have_text("All is well")

    page.get_by_role("button", name="Pause").click()
    expect(page.locator("#standing")).to_have_text("Paused")
    assert state() == "paused"
    page.get_by_role("button", name="Resume").click()
    expect(page.locator("#standing")).to_have_text("All is well")
    assert state() == "active"
    page.get_by_role("button", name="Stop after this run").click()
    page.get_by_role("dialog").get_by_role("button", name="Stop").click()
    expect(page.locator("#standing")).to_contain_text("Stopp")
    assert state() in ("stopping", "stopped")


def test_it_is_stale_while_the_server_is_away(history, page, console_errors):
    with server_on(0, history) as port:
        page.goto(f"http://127.0.0.1:{port}/")
        expect(page.get_by_text("No daemon is running.")).to_be_visible()
        expect(page.locator(".chromatogram")).to_contain_text("propane")
        expect(page.locator("#stale")).to_be_hidden()
    expect(page.locator("#stale")).to_contain_text("The server does not answer")
    expect(page.locator("#standing")).to_have_text("Stale")
    with server_on(port, history):
        expect(page.locator("#stale")).to_be_hidden()
        expect(page.locator("#standing")).to_have_text("No daemon")
        page.goto("about:blank")
    console_errors[:] = [error for error in console_errors if "net::ERR_" not in error]


def test_names_and_messages_made_of_html_stay_text(history, site, page):
    with Database(history) as database, database.write() as connection:
        connection.execute(update(schema.runs).values(sample=HTML))
        for table, column in ((schema.peaks, "name"), (schema.results, "compound")):
            connection.execute(update(table).filter_by(**{column: "propane"}), {column: HTML})
        alarms.add(connection, alarms.Standing("gc1", "link", HTML, datetime.now(UTC)))
    page.goto(site)
    for place in (".now .facts", ".chromatogram", ".concentrations", ".attention"):
        expect(page.locator(place)).to_contain_text(HTML)
    expect(page.locator("#injected, main img")).to_have_count(0)
