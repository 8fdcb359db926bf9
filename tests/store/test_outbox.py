import json
import math

import pytest

from acqd.store import outbox, peaks
from acqd.store.database import Database
from tests.support.stored import PEAK, STARTED, start_channel


def test_an_event_is_stamped_and_is_strict_json(connection):
    message = outbox.add(connection, "a/peak", {"time": STARTED, "peaks": [{"skew": math.nan}]})
    assert json.loads(message.payload) == {
        "schema": 1,
        "id": message.id,
        "sequence": 1,
        "time": "2025-03-04T05:06:07.890123Z",
        "peaks": [{"skew": None}],
    }
    assert outbox.pending(connection, "a") == [message]


def test_a_payload_cannot_bring_its_own_id(connection):
    with pytest.raises(ValueError, match="fills in id"):
        outbox.add(connection, "a/run", {"id": 3})


def test_events_wait_in_order_until_pruned(connection):
    messages = [outbox.add(connection, "topic", {}) for _ in range(5)]
    outbox.prune(connection, "topic", through=1)
    assert len({message.id for message in messages}) == 5
    assert outbox.backlog(connection) == 4
    assert outbox.pending(connection, "topic", limit=2) == messages[1:3]
    assert outbox.pending(connection, "topic", after=3) == messages[3:]


def test_the_sequence_survives_pruning_and_restarts(tmp_path):
    for expected in (1, 2, 3):
        with Database(tmp_path / "station.db") as database, database.write() as connection:
            assert outbox.add(connection, "topic", {}).sequence == expected
            outbox.prune(connection, "topic", through=expected)


def test_a_failed_transaction_leaves_no_peak_no_event_and_no_gap(database):
    with database.write() as connection:
        _, channel_id = start_channel(connection)
    with pytest.raises(ZeroDivisionError), database.write() as connection:
        peaks.add(connection, channel_id, PEAK)
        outbox.add(connection, "lost", {})
        raise ZeroDivisionError
    with database.write() as connection:
        outbox.add(connection, "kept", {})
        assert peaks.load(connection, channel_id) == []
        assert outbox.backlog(connection) == 1
        assert [(m.sequence, m.topic) for m in outbox.pending(connection, "kept")] == [(1, "kept")]


def test_each_station_has_its_own_queue_and_sequence(connection):
    added = [outbox.add(connection, f"acqd/{name}/gc/peak", {}) for name in "abab"]
    assert [message.sequence for message in added] == [1, 1, 2, 2]
    outbox.prune(connection, "b", through=2)
    assert outbox.pending(connection, "a") == added[::2]
    assert outbox.pending(connection, "b") == []
    assert [outbox.backlog(connection, name) for name in ("a", "b", None)] == [2, 0, 2]
