import numpy as np
import pytest

from acqd.dsp.thinning import extremes


@pytest.mark.parametrize("count", [0, 1, 8, 9, 16, 1001])
def test_each_stretch_keeps_its_lowest_and_highest_finite_point(count):
    signal = np.random.default_rng(count).normal(size=count)
    signal[3::50] = np.nan
    stretches = np.array_split(np.flatnonzero(np.isfinite(signal)), 8)
    picks = (np.argmin, np.argmax)
    expected = {each[pick(signal[each])] for each in stretches if len(each) for pick in picks}
    assert extremes(signal, 8).tolist() == sorted(expected)
