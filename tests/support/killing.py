"""kill -9 at a random moment, and what must hold afterwards. For the suite and for soak runs."""

import json
import time
from contextlib import redirect_stdout
from datetime import UTC, datetime
from io import StringIO
from typing import NamedTuple

import numpy as np

from acqd import Detector, Method
from acqd.cli.main import main
from acqd.station.demo_station import write_demo_station
from tests.support.process import Daemon, query, wait_until
from tests.support.station import assert_same_peaks, stored_runs

SPEED = 100  # a run takes 3 s
WITHIN_S = 3.5  # so that some kills fall at a run's end, and between two runs


class Kill(NamedTuple):
    cut: bool  # whether a run was open
    lost_s: float  # of real time, from the last stored point to the kill


def kill_and_check(folder, rng, restart="run", within_s=WITHIN_S, broker=None):
    """One kill and one restart, by "run" or "replay". The database in `folder` may be reused.

    With a broker the events go there, for the caller to check.
    """
    config = write_demo_station(folder, SPEED)
    mqtt = f'[mqtt]\nhost = "{broker.host}"\nport = {broker.port}\n' if broker else ""
    config.write_text(config.read_text().replace("runs = 1\n", "runs = 1000\n") + mqtt)
    with Daemon(config) as daemon:
        wait_until(lambda: daemon.logged(") started"))
        time.sleep(rng.uniform(0, within_s))
        [(seen,)] = query(daemon.db, "SELECT sum(points) FROM channels")
        daemon.process.kill()
        killed = datetime.now(UTC)
    db, cut = daemon.db, daemon.runs("running")
    assert query(db, "PRAGMA integrity_check") == [("ok",)]
    assert query(db, "PRAGMA foreign_key_check") == []
    assert query(db, "SELECT sum(points) FROM channels")[0][0] >= seen
    {"run": _run_again, "replay": _replay}[restart](config, db)
    assert daemon.runs("running") == []
    assert set(cut) <= set(daemon.runs("interrupted"))
    found = [each for each in stored_runs(db) if each[0].run.id in cut]
    lost_s = [_check_cut_run(*each, killed) for each in found]
    return Kill(bool(cut), max(lost_s, default=0.0))


def _run_again(config, db):
    with Daemon(config) as daemon:
        assert daemon.stop() == 0


def _replay(config, db):
    trace = config.with_name("flat.csv")
    np.savetxt(trace, np.c_[np.arange(200) / 10, np.arange(200) % 3], delimiter=",")
    with redirect_stdout(StringIO()) as output:
        assert main(["replay", str(trace), "--db", str(db), "--format", "json"]) == 0
    assert [json.loads(line)["state"] for line in output.getvalue().splitlines()] == ["complete"]


def _check_cut_run(stored, peaks, killed):
    [trace] = stored.recording.traces
    channel, monitor = stored.channels[trace.channel], stored.monitors[trace.channel]
    assert np.allclose(np.diff(trace.time_s), 1 / channel.rate_hz)
    if len(trace.time_s):
        detector = Detector(
            Method.from_toml(stored.method_toml).for_channel(channel.name),
            monitor=(monitor.time_s, monitor.signal),
            clip_level=channel.clip_level,
            lsb=channel.lsb,
            run_type=stored.run.type,
        )
        detector.feed(trace.time_s, trace.signal)
        detector.finish()
        assert channel.noise == detector.result().noise
        if (expected := detector.result().peaks) or peaks[channel.name]:
            found = [peak.to_dict() for peak in peaks[channel.name]]
            assert_same_peaks(found, [peak.to_dict() for peak in expected])
    elapsed_s = (killed - stored.run.started).total_seconds()
    return elapsed_s - float(trace.time_s.max(initial=0)) / SPEED
