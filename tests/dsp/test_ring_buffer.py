import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from acqd.dsp.ring_buffer import RingBuffer


@settings(derandomize=True, deadline=None)
@given(st.integers(1, 20), st.lists(st.tuples(st.integers(0, 45), st.booleans()), max_size=20))
def test_a_reader_gets_the_latest_points_and_counts_the_rest(capacity, steps):
    ring = RingBuffer(capacity)
    prompt, tardy = ring.reader(), ring.reader()
    unread = {prompt: [], tardy: []}
    received = 0
    for count, both_read in [*steps, (0, True)]:
        times = np.arange(ring.written, ring.written + count, dtype=float)
        ring.write(times, -times)
        for waiting in unread.values():
            waiting.extend(times)
        for reader in (prompt, tardy) if both_read else (prompt,):
            assert reader.behind == len(unread[reader])
            block = reader.read()
            assert list(block.time_s) == list(-block.signal) == unread[reader][-capacity:]
            assert block.lost == max(0, len(unread[reader]) - capacity)
            unread[reader].clear()
            received += len(block.time_s) if reader is tardy else 0
    assert received + tardy.lost == ring.written


def test_a_block_outlives_the_points_it_was_read_from():
    ring = RingBuffer(4)
    ring.write(np.arange(3.0), np.ones(3))
    block = ring.reader().read()
    ring.write(np.arange(3.0, 9.0), np.zeros(6))
    assert list(block.signal) == [1, 1, 1]


def test_a_late_reader_starts_at_the_oldest_point_without_a_loss():
    ring = RingBuffer(4)
    ring.write(np.arange(6.0), np.zeros(6))
    block = ring.reader().read()
    assert (list(block.time_s), block.lost) == ([2, 3, 4, 5], 0)
