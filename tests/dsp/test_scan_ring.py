import numpy as np
import pytest

from acqd.dsp.scan_ring import ScanRing
from tests.support.scans import assert_same_scans, some_scans


@pytest.mark.parametrize(("capacity", "ion_capacity"), [(16, 10_000), (10_000, 200), (16, 200)])
def test_a_reader_gets_whole_scans_and_the_count_of_those_it_lost(capacity, ion_capacity):
    scans, ring = some_scans(2000), ScanRing(capacity, ion_capacity)
    reader, chance, read = ring.reader(), np.random.default_rng(0), 0
    while ring.written < len(scans):
        ring.write_scans(scans[ring.written : ring.written + chance.integers(0, 20)])
        if chance.random() < 0.6:
            pressed, block = reader.is_pressed, reader.read()
            assert pressed or not block.lost
            expected = scans[read + block.lost : ring.written]
            assert_same_scans(block.scans, expected)
            assert np.array_equal(block.signal, expected.tic())
            if block.lost:
                one_more = scans[read + block.lost - 1 : ring.written]
                assert len(one_more) > capacity or len(one_more.mz) > ion_capacity
            read = ring.written
    assert 0 < reader.lost < len(scans)
    assert ring.held_bytes <= 32 * capacity + 16 * ion_capacity
