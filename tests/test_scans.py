import numpy as np
import pytest

from acqd.scans import Scans, Spectrum

POINTS = [{}, {50: 1, 50.5: 2}, {}, {49.5: 4, 60: 8}, {}]
SCANS = Scans.of(
    range(5), [Spectrum(np.array(list(each)), np.array(list(each.values()))) for each in POINTS]
)


def test_empty_scans_sum_to_zero_wherever_they_are():
    assert SCANS.tic().tolist() == [0, 3, 0, 12, 0]
    assert SCANS[:1].tic().tolist() == [0]
    assert Scans.of([], []).tic().size == 0


def test_a_point_between_two_masses_counts_once_for_the_higher():
    assert SCANS.ion(50).tolist() == [0, 1, 0, 4, 0]
    assert SCANS.ion(51).tolist() == [0, 2, 0, 0, 0]
    assert SCANS.ion(50, reach_mz=0.1).tolist() == [0, 1, 0, 0, 0]


@pytest.mark.parametrize("cut", range(7))
def test_parts_join_to_the_whole(cut):
    joined = Scans.joined([SCANS[:cut], SCANS[cut:]])
    for name in ("time_s", "starts", "mz", "intensity"):
        assert getattr(joined, name).tolist() == getattr(SCANS, name).tolist()
    assert joined.tic().tolist() == SCANS.tic().tolist()


def test_a_spectrum_is_indexed_like_a_list():
    assert SCANS.spectrum(-2).mz.tolist() == [49.5, 60]
    with pytest.raises(IndexError):
        SCANS.spectrum(5)
