"""Reprocess a station's year, and read it back. Exits with 1 if a target fails.

The full size needs up to 1 GB in the temporary folder. `--runs N` gives a shorter try.
"""

import argparse
import subprocess
import sys
import sysconfig
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
from sqlalchemy import insert

import acqd
from acqd.archive import methods, query, records_loading, workers
from acqd.archive.trail import Author
from acqd.calibration.ports import PortsLog
from acqd.calibration.standards import Standards
from acqd.store import codec, schema
from acqd.store.database import Database
from acqd.trace import Array
from benchmarks.targets import Figure, report
from benchmarks.usage import memory_mb

YEAR_RUNS, POINTS, COMPOUNDS = 26_280, 12_000, 10
TIME_S = np.arange(POINTS) / 10
APEXES_S = np.linspace(100, 1_100, COMPOUNDS)
SIGMA_S, LSB = 1.7, 0.125
START, SPACING = datetime(2025, 1, 1, tzinfo=UTC), timedelta(minutes=20)
TRACES = 101  # distinct ones, stored again and again; odd, so that each is air and standard
AUTHOR = Author("benchmark", None)
NAMES = [f"c{number}" for number in range(COMPOUNDS)]
METHOD = acqd.Method.from_toml(
    "".join(
        f'[[compounds]]\nname = "{name}"\nretention_time_s = {apex_s}\n'
        for name, apex_s in zip(NAMES, APEXES_S, strict=True)
    )
)
PORTS = "250101 0000 1 inlet - air\n250101 0000 2 T1 - std\n"
STANDARDS = f"tank {' '.join(NAMES)}\nT1{' 100' * COMPOUNDS}\n"


def traces() -> list[Array]:
    random = np.random.default_rng(1)
    shapes = np.exp(-0.5 * ((TIME_S - APEXES_S[:, None]) / SIGMA_S) ** 2)
    heights = np.geomspace(200, 5_000, COMPOUNDS) * random.normal(1, 0.002, (TRACES, COMPOUNDS))
    signals = heights @ shapes + 100 + 0.01 * TIME_S + random.normal(0, 1, (TRACES, POINTS))
    return list(np.round(signals / LSB) * LSB)


def fill(path: Path, runs: int, signals: list[Array]) -> None:
    """As `acqd import` leaves it, but with each distinct trace encoded only once."""
    data = [codec.encode(TIME_S, signal, LSB) for signal in signals]
    run = {"instrument": "gc", "state": "complete"}
    channel = {"name": "fid", "points": POINTS}
    chunk = {"kind": "signal", "points": POINTS, "start_s": 0, "end_s": TIME_S[-1]}
    with Database(path) as database:
        for first in range(0, runs, 1_000):
            ids = range(first + 1, min(first + 1_000, runs) + 1)
            labels = [
                {"name": str(n), "started": START + n * SPACING, "port": 1 + n % 2} for n in ids
            ]
            tables = {
                schema.runs: [run | label for label in labels],
                schema.channels: [channel | {"run_id": n} for n in ids],
                schema.chunks: [chunk | {"channel_id": n, "data": data[n % TRACES]} for n in ids],
            }
            with database.write() as connection:
                for table, rows in tables.items():
                    connection.execute(insert(table), rows)
        with database.write() as connection:
            methods.add(connection, METHOD, AUTHOR)
            records_loading.load_ports(connection, PortsLog.from_text(PORTS), AUTHOR)
            records_loading.load_standards(connection, Standards.from_text(STANDARDS), AUTHOR)


def integrator_s(signals: list[Array]) -> float:
    """For one run, on one core."""
    acqd.integrate(TIME_S, signals[0], METHOD)
    began_s = time.process_time()
    for signal in signals:
        acqd.integrate(TIME_S, signal, METHOD)
    return (time.process_time() - began_s) / len(signals)


def reprocessed(path: Path) -> tuple[float, float]:
    """The seconds that the command takes, and the most memory of its processes together."""
    command = [Path(sysconfig.get_path("scripts"), "acqd"), "reprocess", "--db", path]
    began_s, most_mb = time.perf_counter(), 0.0
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with suppress(OSError, IndexError):  # a process has just ended
                children = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text()
                most_mb = max(
                    most_mb, sum(map(memory_mb, [process.pid, *map(int, children.split())]))
                )
            time.sleep(0.05)
    if process.returncode:
        sys.exit("acqd reprocess failed")
    return time.perf_counter() - began_s, most_mb


def afterwards(path: Path, runs: int) -> Iterator[Figure]:
    with Database(path) as database:
        began_s = time.perf_counter()
        with database.read() as connection:
            series = query.series(connection, query.Selection(compounds=NAMES[:1]))
        yield Figure("reading one compound, s", time.perf_counter() - began_s, 0.5)
        if sum(value is not None for value in series["concentration"]) != runs:
            sys.exit("not every run has a concentration")
        began_s, other = time.perf_counter(), Standards.from_text(STANDARDS.replace("100", "101"))
        with database.write() as connection:
            records_loading.load_standards(connection, other, AUTHOR)
        yield Figure("marking every result as stale, s", time.perf_counter() - began_s)


def figures(folder: Path, runs: int) -> Iterator[Figure]:
    signals = traces()
    fill(folder / "tenth.db", runs // 10, signals)
    fill(folder / "year.db", runs, signals)
    own_s = integrator_s(signals) * runs / workers.cores()
    yield Figure(f"the integrator for {runs} runs over the cores, s", own_s)
    tenth_s, _ = reprocessed(folder / "tenth.db")
    whole_s, most_mb = reprocessed(folder / "year.db")
    yield Figure("acqd reprocess, s", whole_s)
    yield Figure("over the integrator's", whole_s / own_s, 2)
    yield Figure("over that of a tenth of the runs", whole_s / tenth_s, 12)
    yield Figure("memory of all its processes, MB", most_mb, 500)
    yield from afterwards(folder / "year.db", runs)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=YEAR_RUNS)
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(report(figures(Path(scratch), parser.parse_args().runs)))
