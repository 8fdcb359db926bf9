import numpy as np
import pytest
from sqlalchemy import select, update

from acqd.store import channels, methods, points, recordings, runs
from acqd.store.database import Database
from acqd.store.errors import DamagedChunkError
from acqd.store.schema import chunks
from tests.support.stored import STARTED, start_channel, start_run

N = np.arange(12_000)


def chromatogram(seed):
    """Whole microvolts: ten peaks on noise of 20 RMS."""
    peaks = sum(2e5 * np.exp(-0.5 * ((N - apex) / 20) ** 2) for apex in range(900, 11_000, 1100))
    return (peaks + np.random.default_rng(seed).normal(0, 20, len(N))).round()


def record(connection, channel_id, time_s, signal, block):
    for start in range(0, len(time_s), block):
        points.add(connection, channel_id, time_s[start:][:block], signal[start:][:block])


@pytest.mark.parametrize("time_s", [3.7 + N / 10, (N + 0.5) * 0.0266666673], ids=["rate", "step"])
def test_a_run_adds_under_two_bytes_a_point_to_the_file(tmp_path, time_s):
    path = tmp_path / "station.db"
    Database(path).close()
    empty_bytes = path.stat().st_size
    with Database(path) as database:
        for seed in range(2):
            with database.write() as connection:
                run_id, channel_id = start_channel(connection)
                record(connection, channel_id, time_s, chromatogram(seed), block=40)
            with database.write() as connection:
                runs.end(connection, run_id, runs.State.COMPLETE, STARTED)
    assert 0 < path.stat().st_size - empty_bytes <= 2 * (2 * len(N))


def test_merging_keeps_every_series_in_order(connection, monkeypatch):
    monkeypatch.setattr(points, "CHUNK_POINTS", 10)
    run_id, front = start_channel(connection)
    rear = channels.add(connection, run_id, "ecd")
    series = [(channel, kind) for channel in (front, rear) for kind in points.Kind]
    signals = np.random.default_rng(0).normal(size=(len(series), 45))
    for block in np.split(np.arange(45), [3, 6, 6, 9, 34, 35, 44]):
        for (channel, kind), signal in zip(series, signals, strict=True):
            points.add(connection, channel, block / 10, signal[block], kind)

    run = runs.end(connection, run_id, runs.State.COMPLETE, STARTED)

    assert run.points == 90
    for (channel, kind), signal in zip(series, signals, strict=True):
        assert np.array_equal(points.load(connection, channel, kind), (np.arange(45) / 10, signal))
        sizes = select(chunks.c.points).filter_by(channel_id=channel, kind=kind)
        assert connection.scalars(sizes.order_by(chunks.c.id)).all() == [9, 10, 10, 6, 10]


def test_a_damaged_chunk_is_named_and_does_not_keep_its_run_open(connection):
    run_id, channel_id = start_channel(connection)
    record(connection, channel_id, N[:30] / 10, chromatogram(0)[:30], block=10)
    connection.execute(update(chunks).filter_by(id=2), {"data": b"\x01rot"})
    assert runs.end(connection, run_id, runs.State.INTERRUPTED, STARTED).state == "interrupted"
    assert connection.scalars(select(chunks.c.id)).all() == [1, 2, 3]
    with pytest.raises(DamagedChunkError, match="chunk 2 of channel 1"):
        points.load(connection, channel_id)


def test_a_run_reads_back_whole(connection):
    run = start_run(connection, sample="air", method_id=methods.add(connection, "# mine"))
    fid = channels.add(connection, run.id, "fid", unit="uV", rate_hz=10, lsb=1, clip_level=1e6)
    channels.add(connection, run.id, "ecd")
    points.add(connection, fid, np.array([-0.2, -0.1]), np.array([1.0, 2.0]), points.Kind.MONITOR)
    points.add(connection, fid, np.array([0.0, 0.5]), np.array([3.0, 4.0]))
    points.add_gap(connection, fid, 0.1, 0.4, "overrun")
    channels.set_monitor_noise(connection, fid, 7.0)
    channels.set_integration(connection, fid, noise=8.0, method_toml="# completed")

    stored = recordings.load(connection, run.id)

    assert (stored.recording.started, stored.recording.sample) == (STARTED, "air")
    traces = [(t.channel, t.unit, t.signal.tolist()) for t in stored.recording.traces]
    assert traces == [("fid", "uV", [3, 4]), ("ecd", None, [])]
    assert stored.monitors["fid"].time_s.tolist() == [-0.2, -0.1]
    assert stored.gaps == {"fid": [(0.1, 0.4, "overrun")], "ecd": []}
    assert stored.method_toml == "# mine"
    assert stored.channels["fid"] == channels.StoredChannel(
        fid, run.id, "fid", "uV", 10, 1, 1e6, 2, 7.0, 8.0, "# completed", False
    )
