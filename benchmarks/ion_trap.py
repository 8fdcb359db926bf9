"""The cost of a 12.5 Hz ion trap with 60 compounds of three ions. Exits with 1 if a target fails.

From the root of the checkout: python -m benchmarks.ion_trap [--seconds N] [--runs N]
"""

import argparse
import sys
import time
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import tomli_w

from acqd.station.private_broker import PrivateBroker, find_mosquitto
from benchmarks import usage
from benchmarks.soak import log_on_failure
from benchmarks.targets import Figure, report
from tests.support.process import Daemon, query, wait_until
from tests.support.station import simulated, stored_runs, write_station

COMPOUNDS, RATIOS = 60, (0.6, 0.3)
EDGE_S = 20.0  # before the first compound and after the last, for their integration windows
SHORTEST_S, FEWEST_RUNS = 60.0, 8
CPU_PERCENT, GROWTH_MB = 20, 2
LOOK_S = 0.02


def write_trap(folder: Path, broker: PrivateBroker, seconds: float, speed: float | str) -> Path:
    """A station that goes on until it is stopped. No two compounds share an ion."""
    sample, table = [], []
    for number, at_s in enumerate(np.linspace(EDGE_S, seconds - EDGE_S, COMPOUNDS).tolist()):
        known, target = {"name": f"c{number}", "retention_time_s": at_s}, 50 + 4 * number
        ratios = dict(enumerate(RATIOS, target + 1))
        spectrum = {str(mz): 100 * ratio for mz, ratio in {target: 1, **ratios}.items()}
        sample.append({**known, "spectrum": spectrum})
        qualifiers = [{"mz": mz, "ratio": ratio} for mz, ratio in ratios.items()]
        table.append({**known, "target_mz": target, "qualifiers": qualifiers})
    (folder / "method.toml").write_text(tomli_w.dumps({"compounds": table}))
    trap = simulated(
        "varian-240",
        scan_mode="fastest",
        scan_time_s=0.08,
        stabilisation_s=0,
        run_length_s=seconds,
        method="method.toml",
        simulator={"speed": speed, "runs": 10**6, "compounds": sample},
    )
    return write_station(folder, broker, ms=trap)


def live(broker: PrivateBroker, seconds: float) -> Iterator[Figure]:
    """One whole run in real time, with its end."""
    with TemporaryDirectory() as name, log_on_failure():
        with Daemon(write_trap(Path(name), broker, seconds, 1)) as daemon:
            wait_until(lambda: daemon.logged(") started"))
            pid = daemon.process.pid
            start_s, before_s = time.monotonic(), usage.cpu_s(pid)
            time.sleep(seconds)
            wait_until(lambda: daemon.logged("run 1 complete"))
            share = (usage.cpu_s(pid) - before_s) / (time.monotonic() - start_s)
            memory_mb = usage.memory_mb(pid, "VmHWM")
            assert daemon.stop() == 0
        run, found = stored_runs(daemon.db)[0]
        sql = "SELECT sum(length(data)) FROM chunks WHERE channel_id = 1"
        [(size,)], scans = query(daemon.db, sql), run.recording.scans
    yield Figure("scans a second", len(scans) / seconds)
    yield Figure("ions a scan", len(scans.mz) / len(scans))
    confirmed = sum(bool(peak.confirmed) for peak in found["tic"])
    yield Figure("compounds not confirmed", COMPOUNDS - confirmed, 0)
    yield Figure("CPU with the simulator inside, % of a core", 100 * share, CPU_PERCENT)
    yield Figure("most memory, MB", memory_mb)
    yield Figure("bytes an ion, in chunks", size / len(scans.mz))


def run_after_run(broker: PrivateBroker, seconds: float, runs: int) -> Iterator[Figure]:
    """Memory swings within a run, so each run's highest counts. The first half is a warm-up."""
    highest_mb = [0.0] * runs
    with TemporaryDirectory() as name, log_on_failure():
        config = write_trap(Path(name), broker, seconds, "max")
        with Daemon(config) as daemon:
            while (done := daemon.logged(" complete with ")) < runs:
                highest_mb[done] = max(highest_mb[done], usage.memory_mb(daemon.process.pid))
                time.sleep(LOOK_S)
            assert daemon.stop() == 0
    before_mb, after_mb = map(np.median, np.array_split(highest_mb[runs // 2 :], 2))
    yield Figure(f"memory after {runs} runs at full speed, MB", after_mb)
    yield Figure("growth from the third quarter to the last, MB", after_mb - before_mb, GROWTH_MB)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=120, help="of a run")
    parser.add_argument("--runs", type=int, default=72, help="to watch the memory over")
    given = parser.parse_args()
    if not (given.seconds >= SHORTEST_S and given.runs >= FEWEST_RUNS):
        parser.error(f"it takes at least {SHORTEST_S:g} seconds and {FEWEST_RUNS} runs")
    program = find_mosquitto() or sys.exit("needs Mosquitto: apt install mosquitto")
    with PrivateBroker(program) as broker:
        memory = run_after_run(broker, given.seconds, given.runs)
        return report(chain(live(broker, given.seconds), memory))


if __name__ == "__main__":
    sys.exit(main())
