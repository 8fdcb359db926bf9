"""The long fault tests, on the real daemon process. Exits with 1 if one fails.

From the root of the checkout: python -m benchmarks.soak [kills] [lock] [runs]
"""

import argparse
import random
import sqlite3
import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, redirect_stderr
from io import StringIO
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from acqd.station.private_broker import PrivateBroker, find_mosquitto
from benchmarks import usage
from benchmarks.targets import Figure, report
from tests.support.broker import Subscriber
from tests.support.killing import kill_and_check
from tests.support.process import Daemon, query, wait_until
from tests.support.station import simulated, write_station

KILLS, LOCK_S, RUNS = 50, 30, 2_000
KILLS_PER_DATABASE = 5  # damage may add up, but each check reads all the runs before it
RUN_S, RUN_POINTS = 60, 600  # with two peaks of the simulator's air
MONITOR_S = 6.4  # ahead of each run
LOCKED_SPEED = 20  # nine runs end under the lock
LOOK_S = 0.05
# Growth from the second quarter of the runs to the last; in the first, caches fill.
MEMORY_GROWTH_MB = 2.0  # a leak of 2 kB a run would pass it
WAL_GROWTH_MB = 0.5  # the transaction that crosses the checkpoint's threshold varies in size
LOCKED_GROWTH_MB = 20.0


def kills(folder: Path, _: PrivateBroker, seed: int) -> Iterator[Figure]:
    rng, results = random.Random(seed), []
    for number in range(KILLS):
        place = folder / str(number // KILLS_PER_DATABASE)
        place.mkdir(exist_ok=True)
        with log_on_failure():
            results.append(kill_and_check(place, rng, ("run", "replay")[number % 2]))
    yield Figure(f"of {KILLS} kills, those that cut a run", sum(kill.cut for kill in results))
    yield Figure("most lost to a kill, s", max(kill.lost_s for kill in results), 1)


def lock(folder: Path, broker: PrivateBroker, _: int) -> Iterator[Figure]:
    config = station(folder, broker, LOCKED_SPEED)
    with log_on_failure(), Subscriber(broker) as heard, Daemon(config) as daemon:
        wait_until(lambda: daemon.runs("complete"))
        before_mb = usage.memory_mb(daemon.process.pid)
        with closing(sqlite3.connect(daemon.db, isolation_level=None)) as other:
            other.execute("BEGIN IMMEDIATE")
            time.sleep(LOCK_S)
            assert "database" in daemon.status()["alarms"]
            daemon.await_feeding()
            growth_mb = usage.memory_mb(daemon.process.pid) - before_mb
            stored = len(daemon.runs("complete"))
        released_s = time.monotonic()
        waiting = int(LOCK_S * LOCKED_SPEED / (RUN_S + MONITOR_S))
        wait_until(lambda: len(daemon.runs("complete")) >= stored + waiting)
        recovery_s = time.monotonic() - released_s
        wait_until(lambda: "database" not in daemon.status()["alarms"])
        assert daemon.stop() == 0
        heard.catch_up()
        states = [each["state"] for each in heard.payloads("alarm") if each["alarm"] == "database"]
        assert states == ["raised", "cleared"], states
        assert not daemon.logged("is lost")
    yield Figure(f"memory gained in {LOCK_S} s of a lock, MB", growth_mb, LOCKED_GROWTH_MB)
    yield Figure("from its end until the waiting runs are stored, s", recovery_s)
    yield from losses(daemon, heard)


def runs(folder: Path, broker: PrivateBroker, _: int) -> Iterator[Figure]:
    config, rows = station(folder, broker, "max"), []
    with log_on_failure(), Subscriber(broker) as heard, Daemon(config) as daemon:
        pid, wal, done = daemon.process.pid, Path(f"{daemon.db}-wal"), 0
        while done < RUNS:
            time.sleep(LOOK_S)
            done = wait_until(lambda done=done: newer_run(daemon.db, done))
            wal_mb = wal.stat().st_size / usage.MB
            rows.append((done, usage.memory_mb(pid), usage.open_files(pid), wal_mb))
        assert daemon.stop() == 0
        heard.catch_up()
    samples = np.array(rows)
    quarter = samples[:, 0] * 4 // RUNS
    early, late = (samples[quarter == number, 1:].max(axis=0) for number in (1, 3))
    limits = {"memory, MB": MEMORY_GROWTH_MB, "open files": 0, "WAL, MB": WAL_GROWTH_MB}
    for (name, most), first, last in zip(limits.items(), early, late, strict=True):
        yield Figure(f"{name}: most in the last quarter of {RUNS} runs", last)
        yield Figure(f"{name}: growth since the second quarter", last - first, most)
    yield from losses(daemon, heard)


def newer_run(db: Path, than: int) -> int | None:
    return query(db, f"SELECT max(id) FROM runs WHERE id > {than}")[0][0]


def station(folder: Path, broker: PrivateBroker, speed: float | str) -> Path:
    simulator = {"speed": speed, "runs": 10 * RUNS}
    gc = simulated(stabilisation_s=0, run_length_s=RUN_S, simulator=simulator)
    return write_station(folder, broker, gc=gc)


def losses(daemon: Daemon, heard: Subscriber) -> Iterator[Figure]:
    """Only the last run, which the stop has cut, may be short."""
    [(short,)] = query(
        daemon.db,
        f"SELECT count(*) FROM channels WHERE points != {RUN_POINTS} "
        "AND run_id < (SELECT max(id) FROM runs)",
    )
    [(last,)] = query(daemon.db, "SELECT max(sequence) FROM outbox")
    arrived = {event["sequence"] for event in heard.payloads("run", "peak", "alarm")}
    yield Figure("runs that lack points", short, 0)
    yield Figure(f"of {last} events, those that never arrived", last - len(arrived), 0)


@contextmanager
def log_on_failure() -> Iterator[None]:
    log = StringIO()
    try:
        with redirect_stderr(log):
            yield
    except BaseException:
        sys.stderr.write(log.getvalue())
        raise


def main() -> int:
    parts = {part.__name__: part for part in (kills, lock, runs)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(parts)}")
    parser.add_argument("--seed", type=int, default=1, help="of the moments of the kills")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"no part is named {min(unknown)}; there are {', '.join(parts)}")
    program = find_mosquitto() or sys.exit("needs Mosquitto: apt install mosquitto")

    def measure(name: str) -> Iterator[Figure]:
        with TemporaryDirectory() as folder, PrivateBroker(program) as broker:
            yield from parts[name](Path(folder), broker, options.seed)

    return report(chain.from_iterable(map(measure, options.parts or parts)))


if __name__ == "__main__":
    sys.exit(main())
