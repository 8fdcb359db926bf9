"""`acqd serve`, alone and as the daemon's child."""

import os
import re
import signal
import socket
from pathlib import Path

import httpx
import pytest

from acqd.station.demo_station import write_demo_station
from tests.support.process import Daemon, query, wait_until


def get(url):
    return httpx.get(url, trust_env=False, timeout=30)


def has_ended(pid):
    try:
        return ") Z " in Path(f"/proc/{pid}/stat").read_text()
    except (FileNotFoundError, ProcessLookupError):
        return True


def test_serve_prints_its_address_and_ends_quietly(start_acqd, history):
    server = start_acqd("serve", "--db", history, "--port", 0)
    assert get(server.stdout.readline().strip() + "api/runs").is_success
    server.terminate()
    assert (server.communicate(), server.returncode) == (("", ""), 0)


@pytest.mark.parametrize(
    ("table", "fault"),
    [
        ("", "no such database"),
        ('host = "0.0.0.0"', "needs token_file"),
        ('token = "hush"', "does not go in this file"),
        ('token_file = "hush"', "web.token_file cannot be read"),
        ('token_file = "short"', "at least 16"),
        ('allowed_hosts = ["http://a"]', "without scheme"),
    ],
)
def test_what_cannot_be_served_is_explained(acqd, history, tmp_path, table, fault):
    (tmp_path / "short").write_text("hush")
    (tmp_path / "station.toml").write_text(f"[web]\n{table}")
    db = history if table else tmp_path / "missing.db"
    outcome = acqd("serve", "--config", tmp_path / "station.toml", "--db", db)
    assert (outcome.code, fault in outcome.stderr, "hush" in outcome.stderr) == (1, True, False)


def test_the_daemon_outlasts_a_taken_port_and_takes_its_page_with_it(acqd, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        station = write_demo_station(tmp_path, 20, endless=True, web_port=taken.getsockname()[1])
        assert "already in use" in acqd("check", "--config", station).stdout
        with Daemon(station) as daemon:
            wait_until(lambda: daemon.logged("already in use"))
            wait_until(lambda: query(daemon.db, "SELECT id FROM peaks"))
            taken.close()
            wait_until(lambda: daemon.logged("the page is at"))
            assert get(re.search(r"http://\S+", "".join(daemon.log))[0] + "api/runs").is_success
            pid = daemon.process.pid
            child = int(Path(f"/proc/{pid}/task/{pid}/children").read_text())
            assert os.getpriority(os.PRIO_PROCESS, child) == min(os.nice(0) + 10, 19)
            daemon.process.send_signal(signal.SIGKILL)
            wait_until(lambda: has_ended(child))


def test_the_demo_keeps_running_with_a_page_and_history(start_acqd, tmp_path):
    db = tmp_path / "demo.db"
    options = ("--keep-running", "--speed", 200, "--db", db)
    demo = start_acqd("demo", *options, env=os.environ | {"TMPDIR": str(tmp_path)})
    url = next(found[0] for line in demo.stdout if (found := re.search(r"http://\S+", line)))
    live = "SELECT type FROM runs WHERE instrument = 'gc1' AND id > 25 AND state = 'complete'"

    def answers():
        try:
            return get(url).is_success
        except httpx.ConnectError:
            return False

    wait_until(answers)
    wait_until(lambda: query(db, live)[:2] == [("air",), ("std",)])
    demo.send_signal(signal.SIGINT)
    assert "serve --db" in demo.communicate()[0]
    assert (demo.returncode, answers()) == (0, False)
