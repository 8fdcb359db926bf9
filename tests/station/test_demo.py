import re
import socket
import tempfile
import urllib.request

import pytest

from acqd.cli.live import EventPrinter
from acqd.station import private_broker
from acqd.station.demo_station import IONS, RETENTION_TIMES_S
from acqd.store import outbox
from acqd.store.database import Database
from tests.support.station import stored_runs


@pytest.fixture(autouse=True)
def temporary_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))


def check_results(outcome):
    assert (outcome.code, outcome.stderr) == (0, "")
    live, table = re.split(r"Run \d+, complete", outcome.stdout, maxsplit=1)
    for name in RETENTION_TIMES_S:
        assert re.search(f"peak .* {name} ", live)
        assert name in table
    for name, (_, mz, _) in IONS.items():
        assert re.search(f"ms1 +peak .* m/z {mz} +{name} .* confirmed", live)
        assert re.search(f"{name} +{mz} +yes", table)
    for hint in ("http://127.0.0.1:", "acqd serve --db", "acqd demo --keep-running"):
        assert hint in outcome.stdout
    path = re.search(r"The database is (.*)\. Try", table)[1]
    peaks = {name: found for run in stored_runs(path) for name, found in run[1].items()}
    assert len(peaks["front"]) == len(RETENTION_TIMES_S)
    assert {peak.name for peak in peaks["tic"]} == {None, *IONS}
    with Database(path) as database, database.read() as connection:
        return outbox.last_sequence(connection) - outbox.backlog(connection)


@pytest.mark.usefixtures("broker")
def test_the_demo_publishes_to_a_private_broker_and_ends_it(acqd):
    outcome = acqd("demo", "--speed", "max")
    assert check_results(outcome) == len(
        re.findall(r"^demo/\w+ +(peak|run) ", outcome.stdout, re.M)
    )
    port = int(re.search(r"acqd watch --mqtt 127.0.0.1:(\d+)", outcome.stdout)[1])
    with socket.socket() as probe:
        assert probe.connect_ex(("127.0.0.1", port)) != 0


def test_the_demo_shows_the_same_without_mosquitto(acqd, monkeypatch, tmp_path):
    monkeypatch.setattr(private_broker, "find_mosquitto", lambda: None)
    outcome = acqd("demo", "--speed", "max", "--db", tmp_path / "mine.db")
    assert check_results(outcome) == 0
    assert "install mosquitto" in outcome.stdout
    assert f"The database is {tmp_path / 'mine.db'}" in outcome.stdout


def test_the_page_answers_before_the_first_run_starts(acqd, monkeypatch):
    monkeypatch.setattr(private_broker, "find_mosquitto", lambda: None)
    port, answers = private_broker.free_port(), []
    monkeypatch.setattr(private_broker, "free_port", lambda: port)
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def ask(_printer, _source, kind, _payload):
        if kind == "run" and not answers:
            with direct.open(f"http://127.0.0.1:{port}/", timeout=60) as page:
                answers.append(page.status)

    monkeypatch.setattr(EventPrinter, "show", ask)
    outcome = acqd("demo", "--speed", 5000)
    assert (outcome.code, answers) == (0, [200])


@pytest.mark.parametrize("speed", ["0", "-1", "fast", "nan", "inf"])
def test_a_wrong_speed_is_wrong_usage(acqd, speed):
    outcome = acqd("demo", "--speed", speed)
    assert (outcome.code, "above 0, or max" in outcome.stderr) == (2, True)
