import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from acqd.dsp.bunching import Buncher
from acqd.dsp.fir import Fir, boxcar, low_pass

SIGNAL = np.random.default_rng(1).normal(size=300)
STAGES = [lambda: Fir(low_pass(31, 10, 100)), lambda: Fir(boxcar(1)), lambda: Buncher(16)]


def test_fir_is_a_convolution():
    weights = np.array([0.5, 0.3, 0.2])
    assert Fir(weights).feed(SIGNAL) == pytest.approx(np.convolve(SIGNAL, weights, "valid"))


def test_a_bunch_is_a_mean_and_the_rest_waits():
    buncher = Buncher(4)
    assert buncher.feed(np.arange(10.0)).tolist() == [1.5, 5.5]
    assert buncher.feed(np.array([10.0, 11.0])).tolist() == [9.5]


@pytest.mark.parametrize("stage", STAGES)
def test_a_ramp_comes_out_late_by_the_stated_delay(stage):
    stream = stage()
    assert stream.feed(np.arange(64.0))[-1] == pytest.approx(63 - stream.delay_points)


@pytest.mark.parametrize("stage", STAGES)
@settings(derandomize=True, max_examples=30, deadline=None)
@given(cuts=st.lists(st.integers(0, 300)) | st.just(range(300)))
def test_cutting_changes_no_bit(stage, cuts):
    stream = stage()
    pieces = [stream.feed(block) for block in np.split(SIGNAL, sorted(cuts))]
    assert np.array_equal(np.concatenate(pieces), stage().feed(SIGNAL))
