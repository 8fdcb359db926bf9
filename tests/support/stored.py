"""Small things to put in a database."""

from datetime import UTC, datetime

from acqd import Peak
from acqd.store import channels, runs

STARTED = datetime(2025, 3, 4, 5, 6, 7, 890123, tzinfo=UTC)
PEAK = Peak(12.5, 10.0, 16.0, 1234.5678901234567, 400.0, 2.5, 0.1, 80.0, "BB", 5.0, 6.0)


def start_run(connection, name="run", instrument="gc1", started=STARTED, **facts):
    return runs.start(connection, instrument=instrument, name=name, started=started, **facts)


def start_channel(connection):
    """The ids of a new run and of its one channel."""
    run = start_run(connection)
    return run.id, channels.add(connection, run.id, "fid", unit="uV")
