"""`acqd run` on each link, against the simulator's true peaks."""

import signal
import sqlite3
import time
from contextlib import ExitStack, closing

import pytest

from tests.drivers.rigs import rigged
from tests.support.station import PATIENCE_S, stored_runs, write_station

PEAKS = [
    {"retention_time_s": 20, "height_uv": 200_000, "width_s": 2},
    {"retention_time_s": 40, "height_uv": 80_000, "width_s": 2.5},
]
CASES = {
    "visa": ("visa", {}),
    "untimed": ("visa", {"model": "34461A"}),
    "dataq": ("dataq", {}),
    "lines": ("lines", {}),
}


def finished(path):
    if not path.exists():
        return set()
    with closing(sqlite3.connect(path)) as connection:
        if not connection.execute("select 1 from sqlite_master where name = 'runs'").fetchall():
            return set()
        rows = connection.execute("select instrument from runs where state = 'complete'")
        return {name for (name,) in rows}


def test_areas_match_the_truth_on_every_link(start_acqd, tmp_path):
    with ExitStack() as stack:
        rigs = {}
        for name, (link, keys) in CASES.items():
            (tmp_path / name).mkdir()
            rigs[name] = stack.enter_context(rigged(link, tmp_path / name, 60, 60, PEAKS, **keys))
        tables = {name: {"driver": "varian-3800", **rig.values} for name, rig in rigs.items()}
        process = start_acqd("run", "--config", write_station(tmp_path, **tables))
        deadline_s = time.monotonic() + 2 * PATIENCE_S
        while finished(tmp_path / "acqd.db") != set(CASES):
            assert process.poll() is None, process.stderr.read()
            assert time.monotonic() < deadline_s
            for rig in rigs.values():  # each GC keeps its own cycle
                if rig.output.now_s() > max(rig.output.injections_s, default=0) + 80:
                    rig.inject(1)
            time.sleep(0.05)
        process.send_signal(signal.SIGTERM)
        assert process.wait(PATIENCE_S) == 0
    complete = [
        each for each in stored_runs(tmp_path / "acqd.db") if each[0].run.state == "complete"
    ]
    truth = rigs["visa"].output.gc.whole_run()["front"].peaks
    assert {stored.run.instrument for stored, _ in complete} == set(CASES)
    for stored, peaks in complete:
        assert stored.channels["front"].time_estimated == (stored.run.instrument == "untimed")
        assert [(peak.retention_time_s, peak.area) for peak in peaks["front"]] == [
            (pytest.approx(true.retention_time_s, abs=0.05), pytest.approx(true.area, rel=0.005))
            for true in truth
        ]
