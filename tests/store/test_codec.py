import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from acqd.store import codec
from acqd.store.errors import DamagedChunkError

ANY_BITS = st.integers(0, 2**64 - 1).map(lambda bits: np.uint64(bits).view(np.float64))
WHOLE = st.integers(-(2**54), 2**54).map(float) | st.sampled_from([0.0, -0.0])
MICRO = st.integers(-(10**7), 10**7).map(lambda count: count * 1e-6)
KINDS = st.sampled_from([ANY_BITS, WHOLE, MICRO, st.floats(), st.floats(width=32)])


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(st.data(), KINDS, KINDS, st.none() | st.just(1e-6) | st.floats())
def test_any_floats_come_back_to_the_bit(data, times, values, lsb):
    pairs = data.draw(st.lists(st.tuples(times, values), max_size=12))
    time_s, signal = np.array(pairs, dtype=np.float64).reshape(-1, 2).T
    decoded = codec.decode(codec.encode(time_s, signal, lsb))
    assert [column.tobytes() for column in decoded] == [time_s.tobytes(), signal.tobytes()]


def test_a_chunk_of_version_1_decodes_for_ever():
    time_s, signal = codec.decode(
        bytes.fromhex(
            "01789c626140028c1c009930189d03c898c1f80c40200c10080304c200813040c50ac23c00d50355"
            "00c40257fbc14e80890920d63bcc4c0031b033300006006f000aa0"
        )
    )
    assert time_s.tolist() == [0.1, 0.2, 0.3, 0.4]
    assert signal.tolist() == [-2.0, 1000.0, 2001.0, 3003.0]


def test_multiples_of_the_lsb_pack_like_whole_numbers():
    counts = np.random.default_rng(1).normal(5000, 10, 5000).round()
    time_s = np.arange(5000) / 10
    whole = len(codec.encode(time_s, counts))
    assert len(codec.encode(time_s, counts * 1e-6, lsb=1e-6)) < 1.02 * whole


def test_damage_never_gives_other_points():
    time_s, signal = np.arange(50) / 10, np.arange(50.0) ** 3
    data = codec.encode(time_s, signal)
    for place in range(len(data)):
        with pytest.raises(DamagedChunkError):
            codec.decode(data[:place])
        try:
            decoded = codec.decode(data[:place] + bytes([data[place] ^ 4]) + data[place + 1 :])
        except DamagedChunkError:
            continue
        assert np.array_equal(decoded, (time_s, signal))  # the bit was padding
