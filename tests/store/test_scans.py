from datetime import UTC, datetime
from itertools import pairwise

import numpy as np
import pytest
from sqlalchemy import text

from acqd.scans import Scans, Spectrum
from acqd.store import channels, points, recordings, runs, scan_codec, scans, snapshot
from acqd.store.database import Database
from acqd.store.errors import DamagedChunkError, StoreError
from tests.support.scans import assert_same_scans, some_scans

NOW = datetime(2025, 3, 4, tzinfo=UTC)
SCANS = some_scans(300)


@pytest.fixture
def db(tmp_path, monkeypatch):
    """An open run, whose scans came in blocks both smaller and larger than a chunk."""
    monkeypatch.setattr(scans, "CHUNK_IONS", 500)
    monkeypatch.setattr(scans, "MOST_FRESH_CHUNKS", 8)
    with Database(tmp_path / "x.db") as database:
        with database.write() as connection:
            runs.start(connection, instrument="ms", name="run", started=NOW)
            channels.add(connection, 1, "tic", scans=True, segments_s=(10,))
            points.add(connection, 1, SCANS.time_s, SCANS.tic())
            edges = [*range(0, 100, 3), *range(200, 301, 5)]
            for first, end in pairwise(edges):
                scans.add(connection, 1, SCANS[first:end])
        yield database


@pytest.mark.parametrize("profile", [False, True])
def test_any_values_come_back_to_the_bit(profile):
    chance, none = np.random.default_rng(0), np.empty(0)
    odd = Spectrum(np.array([1e-300, 1 / 3, 7.0]), np.array([-0.0, np.nan, np.inf]), profile)
    noisy = Spectrum(np.sort(chance.random(500)), chance.normal(size=500))
    for given in ([odd, Spectrum(none, none), noisy], [Spectrum(none, none, profile)]):
        whole = Scans.of(np.arange(len(given)) / 3, given)
        assert_same_scans(scan_codec.decode(scan_codec.encode(whole)), whole)


def test_an_ion_takes_under_two_bytes_with_its_mass_and_time():
    assert len(scan_codec.encode(SCANS)) < 2 * len(SCANS.mz)


def test_a_run_reads_back_whole_in_a_span_or_as_its_tic(db):
    with db.write() as connection:
        assert_same_scans(scans.load(connection, 1), SCANS)
        runs.end(connection, 1, runs.State.COMPLETE, NOW)
        assert set(connection.scalars(text("SELECT kind FROM chunks"))) == {"signal", "scans"}
        whole = recordings.load(connection, 1).recording
        span = recordings.load(connection, 1, span_s=tuple(SCANS.time_s[[90, 210]])).recording
        tic = recordings.load(connection, 1, scans=False).recording
    assert_same_scans(whole.scans, SCANS)
    assert_same_scans(span.scans, SCANS[90:211])
    assert (tic.scans, tic.segments_s) == (None, (10,))
    assert np.array_equal(tic.signal, SCANS.tic())


def test_a_damaged_chunk_is_named_and_costs_no_other_scans(db, tmp_path):
    snapshot.copy_verified(db.path, tmp_path / "sound.db", reserve_bytes=0)
    with db.write() as connection:
        connection.execute(text("UPDATE chunks SET data = x'0200' WHERE kind = 'fresh_scans'"))
        runs.end(connection, 1, runs.State.COMPLETE, NOW)
        assert_same_scans(scans.load(connection, 1, (0, 10)), SCANS[:100])
        with pytest.raises(DamagedChunkError, match=r"chunk \d+ of channel 1"):
            scans.load(connection, 1)
    with pytest.raises(StoreError, match=r"chunk \d+: the chunk is damaged"):
        snapshot.copy_verified(db.path, tmp_path / "damaged.db", reserve_bytes=0)
