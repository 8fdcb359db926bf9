"""The cost of the real daemon process with a real Mosquitto. Exits with 1 if a target fails.

From the root of the checkout: python -m benchmarks.station [--seconds N]
"""

import argparse
import json
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from paho.mqtt.client import CallbackAPIVersion, Client

from acqd import Detector, Peak
from acqd.pacing import BLOCK_WALL_S
from acqd.station.private_broker import PrivateBroker, find_mosquitto
from benchmarks import usage
from benchmarks.soak import log_on_failure
from benchmarks.targets import Figure, report
from tests.support.process import Daemon, query, wait_until
from tests.support.station import simulated, stored_runs, write_station

CHANNELS, CHANNELS_PER_GC, RATE_HZ = 16, 3, 100
BLOCK_POINTS = round(BLOCK_WALL_S * RATE_HZ)
PEAK_EVERY_S, WIDTH_S, HEIGHT_UV = 5.0, 0.5, 20_000.0  # seven times as many peaks as in air
EDGE_S = 2.0  # the start and the end of the run are outside the time of the CPU figure
STORED_RUNS, STORED_RUN_S = 3, 300
CPU_PERCENT, MEMORY_MB, LATENCY_MS, BYTES_PER_POINT = 15, 150, 100, 2
PROBE = "from benchmarks import station_probe as probe; probe.note_origins({!r})"

Arrivals = dict[tuple[str, float], float]  # when a peak came, by channel and retention time


def channel(number: int, run_s: float) -> dict[str, Any]:
    """The channels' peaks are spread evenly in time."""
    times_s = np.arange(EDGE_S + PEAK_EVERY_S * number / CHANNELS, run_s - EDGE_S, PEAK_EVERY_S)
    shape = {"height_uv": HEIGHT_UV, "width_s": WIDTH_S}
    peaks = [{"retention_time_s": time_s, **shape} for time_s in times_s.tolist()]
    return {"name": f"c{number}", "peaks": peaks}


def instruments(run_s: float, speed: float | str, runs: int) -> dict[str, Any]:
    channels = [channel(number, run_s) for number in range(CHANNELS)]
    return {
        f"gc{seed}": simulated(
            "varian-450",
            bunch_rate=1,
            stabilisation_s=0,
            run_length_s=run_s,
            simulator={
                "seed": seed,
                "speed": speed,
                "runs": runs,
                "channels": channels[first : first + CHANNELS_PER_GC],
            },
        )
        for seed, first in enumerate(range(0, CHANNELS, CHANNELS_PER_GC))
    }


@contextmanager
def subscribed(broker: PrivateBroker) -> Iterator[Arrivals]:
    arrivals: Arrivals = {}
    ready = []

    def hear(_: Client, __: Any, message: Any) -> None:
        now_s, peak = time.monotonic(), json.loads(message.payload)
        arrivals.setdefault((peak["channel"], round(peak["retention_time_s"], 3)), now_s)

    client = Client(CallbackAPIVersion.VERSION2)
    client.on_message, client.on_subscribe = hear, lambda *_: ready.append(True)
    client.connect(broker.host, broker.port)
    client.subscribe("acqd/+/+/peak", qos=1)
    client.loop_start()
    try:
        wait_until(lambda: ready)
        yield arrivals
    finally:
        client.disconnect()
        client.loop_stop()


def settled(db: Path) -> Iterator[tuple[str, float, float]]:
    """Channel, retention time, and the end of the block that settles the peak in a detector."""
    for stored, _ in stored_runs(db):
        for trace in stored.recording.traces:
            kept, monitor = stored.channels[trace.channel], stored.monitors[trace.channel]
            window = (monitor.time_s, monitor.signal)
            detector = Detector(monitor=window, clip_level=kept.clip_level, lsb=kept.lsb)
            for first in range(0, len(trace.time_s), BLOCK_POINTS):
                block = slice(first, first + BLOCK_POINTS)
                for event in detector.feed(trace.time_s[block], trace.signal[block]):
                    if isinstance(event, Peak):
                        yield kept.name, round(event.retention_time_s, 3), trace.time_s[block][-1]


def live(broker: PrivateBroker, seconds: float, ahead: bool) -> Iterator[Figure]:
    with TemporaryDirectory() as name, log_on_failure(), subscribed(broker) as arrivals:
        gcs, origins = instruments(seconds + 2 * EDGE_S, 1, 1), Path(name, "origins.json")
        prelude = PROBE.format(str(origins)) + ("; probe.simulate_ahead()" if ahead else "")
        with Daemon(write_station(Path(name), broker, **gcs), prelude) as daemon:
            wait_until(lambda: daemon.logged(") started") == len(gcs))
            time.sleep(EDGE_S)
            pid = daemon.process.pid
            start_s, before_s = time.monotonic(), usage.cpu_s(pid)
            time.sleep(seconds)
            share = (usage.cpu_s(pid) - before_s) / (time.monotonic() - start_s)
            memory_mb = usage.memory_mb(pid, "VmHWM")
            wait_until(lambda: len(daemon.runs("complete")) == len(gcs))
            assert daemon.process.wait(30) == 0
        origins_s, peaks = json.loads(origins.read_text()), list(settled(daemon.db))
        delays_ms = [1000 * (arrivals[c, at_s] - origins_s[c] - end_s) for c, at_s, end_s in peaks]
    case = "signals computed ahead" if ahead else "simulator inside"
    yield Figure(f"{case}: CPU, % of a core", 100 * share, CPU_PERCENT if ahead else None)
    yield Figure(f"{case}: most memory, MB", memory_mb, MEMORY_MB)
    yield Figure(f"{case}: median delay of {len(peaks)} peaks, ms", np.median(delays_ms))
    yield Figure(f"{case}: 99th percentile, ms", np.percentile(delays_ms, 99), LATENCY_MS)


def storage() -> Iterator[Figure]:
    """Whole files, with their tables of runs and peaks, and the empty schema."""
    with TemporaryDirectory() as name, log_on_failure():
        gcs = instruments(STORED_RUN_S, "max", STORED_RUNS)
        with Daemon(write_station(Path(name), **gcs)) as daemon:
            assert daemon.process.wait(300) == 0
        size = sum(path.stat().st_size for path in Path(name).glob("acqd.db*"))
        [(data, points)] = query(daemon.db, "SELECT sum(length(data)), sum(points) FROM chunks")
    yield Figure("bytes a point, in chunks", data / points, BYTES_PER_POINT)
    yield Figure("bytes a point, in the whole file", size / points, BYTES_PER_POINT)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60, help="of each live case")
    seconds = parser.parse_args().seconds
    if not seconds >= PEAK_EVERY_S:
        parser.error(f"--seconds is {seconds:g}; it takes {PEAK_EVERY_S:g} to see a peak")
    program = find_mosquitto() or sys.exit("needs Mosquitto: apt install mosquitto")
    with PrivateBroker(program) as broker:
        return report(chain(live(broker, seconds, True), live(broker, seconds, False), storage()))


if __name__ == "__main__":
    sys.exit(main())
