"""The real process and a real Mosquitto that is down, dies, or stays away."""

import signal
from contextlib import contextmanager

import pytest

from acqd.store import outbox
from acqd.store.database import Database
from tests.support.broker import Subscriber
from tests.support.station import simulated, stored_runs, until, write_station


@pytest.fixture
def log(tmp_path):
    return tmp_path / "log"


@pytest.fixture
def start(tmp_path, broker, start_acqd, log):
    def start(speed, mqtt=""):
        gc = simulated(simulator={"speed": speed, "runs": 9999})
        path = write_station(tmp_path, broker, gc=gc)
        path.write_text(path.read_text().replace("[mqtt]", f"[mqtt]\n{mqtt}"))
        with log.open("a") as output:
            return start_acqd("run", "--config", path, stderr=output)

    return start


@contextmanager
def held(process):
    """So that a subscriber is on the new broker before the station is."""
    process.send_signal(signal.SIGSTOP)
    yield
    process.send_signal(signal.SIGCONT)


def events(subscriber):
    return subscriber.payloads("run", "peak", "alarm")


def waiting(folder):
    with Database(folder / "acqd.db") as database, database.read() as connection:
        return outbox.waiting(connection, "test")


def queue(folder, count):
    with Database(folder / "acqd.db") as database, database.write() as connection:
        return [outbox.add(connection, "acqd/test/gc/peak", {}).id for _ in range(count)]


def finish(process, subscriber):
    process.terminate()
    assert process.wait(60) == 0
    subscriber.catch_up()


def once_each(received):
    """In the order of arrival, after checking that a repeat is the very same event."""
    first = {}
    for event in received:
        assert first.setdefault(event["sequence"], event) == event
    assert len({event["id"] for event in received}) == len(first)
    return first


async def test_down_at_the_start_and_dead_in_a_run(tmp_path, broker, start, log):
    broker.stop()
    process, received = start(300), []
    await until(lambda: "events wait in the outbox" in log.read_text())
    for last_time in (False, True):
        await until(lambda: len(waiting(tmp_path)) > 3)
        process.send_signal(signal.SIGSTOP)
        broker.start()
        with Subscriber(broker) as subscriber:
            process.send_signal(signal.SIGCONT)
            subscriber.wait_for(lambda: subscriber.payloads("trigger") and events(subscriber))
            if last_time:
                finish(process, subscriber)
            with held(process):
                subscriber.catch_up()
                broker.stop()
        received += events(subscriber)
    arrived = once_each(received)
    assert list(arrived) == list(range(1, waiting(tmp_path).stop))
    stored = [
        peak.area for _, found in stored_runs(tmp_path / "acqd.db") for peak in found["front"]
    ]
    assert [event["area"] for event in arrived.values() if "area" in event] == stored


def test_10_000_events_arrive_in_order_despite_a_kill_halfway(tmp_path, broker, start):
    ids = queue(tmp_path, 10_000)
    with Subscriber(broker) as subscriber:
        process = start(1)
        subscriber.wait_for(lambda: len(subscriber.messages) > 3000)
        process.kill()
        process.wait()
        process = start(1)
        subscriber.wait_for(
            lambda: any(m.get("id") == ids[-1] for _, m in subscriber.messages[-200:])
        )
        finish(process, subscriber)
    arrived = once_each(events(subscriber))
    assert list(arrived) == list(range(1, waiting(tmp_path).stop))
    assert [event["id"] for event in arrived.values()][:10_000] == ids


async def test_passing_the_limit_is_reported_and_shows_as_a_jump(tmp_path, broker, start, log):
    broker.stop()
    queue(tmp_path, 100)
    process = start(3000, "backlog_limit = 100")
    await until(lambda: "backlog alarm raised" in log.read_text())
    await until(lambda: waiting(tmp_path).start > 110)
    process.send_signal(signal.SIGSTOP)
    broker.start()
    with Subscriber(broker) as subscriber:
        process.send_signal(signal.SIGCONT)
        await until(lambda: "backlog alarm cleared" in log.read_text())
        finish(process, subscriber)
    assert events(subscriber)[0]["sequence"] > 110
    assert not waiting(tmp_path)
    alarms = [(alarm["alarm"], alarm["state"]) for alarm in subscriber.payloads("alarm")]
    assert ("backlog", "cleared") in alarms
    runs = stored_runs(tmp_path / "acqd.db")
    assert runs[0][0].run.state == "complete"
    assert sum(len(found["front"]) for _, found in runs) > len(subscriber.payloads("peak"))
