"""Run ids and event sequences are published, so a restored database must not use them again."""

import json
import sqlite3
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from acqd.errors import AcqdError
from acqd.store import snapshot

# When the last ones used are unknown, they leap by more than a station can have used meanwhile.
MOST_RUNS_PER_S = 1
MOST_EVENTS_PER_S = 100
LEAST_AGE_S = 86_400  # for a clock that is behind

_EVENTS = "SELECT station, sequence, id, topic, payload FROM outbox ORDER BY station, sequence"
_ADD_EVENT = "INSERT INTO outbox (station, sequence, id, topic, payload) VALUES (?, ?, ?, ?, ?)"
_LAST_SEQUENCES = "SELECT station, max(sequence) FROM outbox GROUP BY station"


def carry_forward(copy: Path, replaced: Path) -> int:
    """Move the counters of `copy` past those of `replaced`, and return the next run's id."""
    with closing(sqlite3.connect(copy)) as restored, restored:
        last_run = 0
        last_sequences: dict[str, int] = {}
        events = None
        with suppress(AcqdError), snapshot.reading(replaced) as current:  # or it is past reading
            last_run = _last_run(current)
            last_sequences = dict(current.execute(_LAST_SEQUENCES))
            if snapshot.continues(current, restored):
                events = current.execute(_EVENTS).fetchall()
        if events is None:
            age_s = _age_s(restored)
            last_run = max(last_run, _last_run(restored) + age_s * MOST_RUNS_PER_S)
            events = _after_a_leap(restored, last_sequences, age_s * MOST_EVENTS_PER_S)
        restored.execute("DELETE FROM outbox")
        restored.executemany(_ADD_EVENT, events)
        restored.execute("DELETE FROM sqlite_sequence WHERE name = 'runs'")
        restored.execute("INSERT INTO sqlite_sequence VALUES ('runs', ?)", [last_run])
    return last_run + 1


def _after_a_leap(
    restored: sqlite3.Connection, used: dict[str, int], leap: int
) -> list[tuple[Any, ...]]:
    """The outbox, renumbered. Waiting events move too, since a queue may have no hole."""
    last = dict(used)
    for station, sequence in restored.execute(_LAST_SEQUENCES):
        last[station] = max(used.get(station, 0), sequence + leap)
    events: list[tuple[Any, ...]] = [(*each, "", "", None) for each in last.items()]
    for station, _, event_id, topic, payload in restored.execute(_EVENTS):
        if payload is not None:
            last[station] += 1
            body = json.loads(payload) | {"sequence": last[station]}
            events.append((station, last[station], event_id, topic, json.dumps(body)))
    return events


def _last_run(connection: sqlite3.Connection) -> int:
    query = "SELECT max(seq) FROM sqlite_sequence WHERE name = 'runs'"
    return connection.execute(query).fetchone()[0] or 0


def _age_s(connection: sqlite3.Connection) -> int:
    query = "SELECT (julianday('now') - julianday(max(started))) * 86400 FROM runs"
    return max(int(connection.execute(query).fetchone()[0] or 0), LEAST_AGE_S)
