"""`history` is a database's path, `client` and `site` serve it, and `page` is a browser."""

import os
import shutil
import threading
from contextlib import ExitStack, contextmanager

import httpx
import pytest

from acqd.station import demo_history
from acqd.station.web_settings import listen, page_url
from acqd.store.database import Database
from acqd.web.app import create_app
from acqd.web.process import BrieflyRead, server_for

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
PATIENCE_MS = 30_000  # on a loaded machine


@pytest.fixture(scope="session")
def _first_history(tmp_path_factory):
    path = tmp_path_factory.mktemp("history") / "acqd.db"
    with Database(path) as database:
        demo_history.fill(database, demo_history.simulate(1), lambda *_: None)
    return path


@pytest.fixture
def history(_first_history, tmp_path):
    """A private copy of gc1's last day: 25 hourly runs, of which the odd ones are standards."""
    for file in _first_history.parent.glob("acqd.db*"):
        shutil.copy(file, tmp_path / file.name.replace("acqd", "history"))
    return tmp_path / "history.db"


@contextmanager
def _serving(path, settings):
    with BrieflyRead(path) as database, listen("127.0.0.1", 0) as listener:
        url = page_url(*listener.getsockname())
        server = server_for(create_app(database, settings))
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        try:
            yield url.rstrip("/")
        finally:
            server.should_exit = True
            thread.join()


@pytest.fixture
def serve():
    """`serve(path)` gives the URL, without a final slash. A missing database is created."""
    with ExitStack() as stack:
        yield lambda path, settings=None: stack.enter_context(_serving(path, settings))


@pytest.fixture
def site(serve, history):
    return serve(history)


@pytest.fixture
def client(site):
    with httpx.Client(base_url=site, trust_env=False, timeout=PATIENCE_MS / 1000) as client:
        yield client


@pytest.fixture(scope="module")
def browser():
    """Not for the session: Playwright's event loop would be in the way of async tests."""
    from playwright.sync_api import expect, sync_playwright

    if (program := next(filter(None, map(shutil.which, BROWSERS)), None)) is None:
        give_up = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        give_up("needs Chromium: sudo apt install chromium")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program)
        yield browser
        browser.close()


@pytest.fixture
def console_errors():
    """A test that provokes an error checks this list and clears it."""
    return []


@pytest.fixture
def page(browser, serve, console_errors):
    """Fails the test on any console error. It closes before the servers do."""
    context = browser.new_context(viewport={"width": 1366, "height": 768})
    context.set_default_timeout(PATIENCE_MS)
    page = context.new_page()
    page.on("pageerror", lambda error: console_errors.append(str(error)))
    page.on("console", lambda said: said.type == "error" and console_errors.append(said.text))
    yield page
    errors = list(console_errors)
    context.close()
    assert not errors
