"""Backup and restore around the real daemon."""

import time

from acqd.store import backup
from tests.support.station import PATIENCE_S, simulated, write_station


def test_backups_cost_no_point_and_a_restored_station_goes_on(
    tmp_path, acqd, start_acqd, monkeypatch
):
    monkeypatch.setattr(backup, "RESERVE_BYTES", 0)
    gc = simulated(stabilisation_s=0.0, run_length_s=30.0, simulator={"speed": 100, "runs": 1000})
    station = write_station(tmp_path, gc1=gc)
    daemon = start_acqd("run", "--config", station)

    def runs():
        return acqd("runs", "--db", tmp_path / "acqd.db", "--format", "json").rows

    deadline = time.monotonic() + PATIENCE_S
    while len(runs()) < 4:
        assert daemon.poll() is None, daemon.stderr.read()
        assert time.monotonic() < deadline
        acqd("backup", "--config", station, "--keep", 2)
    [made] = acqd("backup", "--config", station, "--format", "json").rows
    refusal = acqd("restore", made["file"], "--config", station)
    assert refusal.code == 1
    assert "is using it" in refusal.stderr
    daemon.terminate()
    daemon.communicate()
    before = runs()
    assert len({(run["state"], run["points"]) for run in before[:3]}) == 1

    assert acqd("restore", made["file"], "--config", station).code == 0
    write_station(tmp_path, gc1=simulated(run_length_s=30.0))
    assert acqd("run", "--config", station).code == 0
    after = runs()
    assert after[:3] == before[:3]
    assert after[-1]["id"] == before[-1]["id"] + 1
    assert "running" not in {run["state"] for run in after}
