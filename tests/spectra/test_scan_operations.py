import numpy as np
import pytest
from pytest import approx

from acqd.errors import InputError
from acqd.scans import Scans, Spectrum
from acqd.spectra import combine, parse_ranges, refine
from tests.support.profiles import EVEN, profile, without_zeros


def run(*scans):
    spectra = [Spectrum(np.array(list(s), float), np.array(list(s.values()), float)) for s in scans]
    return Scans.of(range(len(scans)), spectra)


def sticks(spectrum):
    return dict(zip(spectrum.mz.round(4), spectrum.intensity.round(4), strict=True))


def eluting():
    def peak(scan, top, height):
        return height * 0.5 ** ((scan - top) ** 2)

    return run(
        *(
            {
                28: 500,
                51.1: peak(n, 11, 8),
                78: peak(n, 10, 100),
                91: peak(n, 12, 300),
                105: peak(n, 10, 20) + peak(n, 15, 90),
            }
            for n in range(1, 21)
        )
    )


def test_refine_drops_background_and_the_neighbours_ions():
    assert sticks(refine(eluting(), 10)) == {51.1: 8, 78: 100}


def test_refine_threshold_drops_weak_ions():
    assert sticks(refine(eluting(), 10, noise_threshold=10)) == {78: 100}


def test_a_narrow_refine_window_keeps_an_ion_shared_with_a_neighbour():
    assert 105 in sticks(refine(eluting(), 10, window_scans=3))


def test_refine_at_the_end_of_a_run_and_in_empty_scans():
    assert sticks(refine(run({78: 9}, {78: 3}, {}, {}), 1)) == {78: 9}
    assert sticks(refine(run({}, {}, {}), 2)) == {}


def test_ranges_count_from_one_and_hold_each_scan_once():
    assert parse_ranges("606:612, 631") == [(606, 612), (631, 631)]
    scans = run({78: 10}, {78: 20}, {78: 1000}, {})
    assert sticks(combine(scans, "1:2,2,4")) == {78: 10}
    assert sticks(combine(scans, [(1, 2)])) == {78: 15}
    assert sticks(combine(scans, "4")) == {}


@pytest.mark.parametrize(("factor", "left"), [(1, {78: 80}), (0.5, {28: 25, 78: 90})])
def test_combine_takes_off_the_mean_background(factor, left):
    scans = run({28: 50, 40: 5, 78.2: 10}, {28: 50, 78: 100}, {28: 50, 78.2: 30})
    assert sticks(combine(scans, "2", background="1,3", background_factor=factor)) == left


def test_peak_separation_decides_what_is_one_peak():
    scans = run({78: 30}, {78.4: 10})
    assert sticks(combine(scans, "1:2")) == {78.1: 20}
    assert sticks(combine(scans, "1:2", peak_separation_mz=0.2)) == {78: 15, 78.4: 5}


def test_centroids_between_two_masses_do_not_chain_them():
    assert len(combine(run({78: 90, 78.4: 1, 78.7: 1, 79: 50}), "1").mz) == 2


def test_profiles_on_different_axes_without_zeros_keep_their_areas():
    spectra = [profile({120: 90, 180: 30}), profile({120: 30, 150: 60}, EVEN + 0.02), profile({})]
    result = combine(Scans.of([0, 1, 2], list(map(without_zeros, spectra))), "1:3")
    assert result.profile
    assert np.interp([120, 135, 150, 180], result.mz, result.intensity) == approx(
        [40, 0, 20, 10], rel=0.01
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda s: combine(s, "3-5"), "ranges is '3-5'; write scans as 619:626"),
        (lambda s: combine(s, "0:5"), "ranges is 0; .* from 1 to 20"),
        (lambda s: combine(s, "5:3"), "write 3:5"),
        (lambda s: combine(s, []), "ranges is empty"),
        (lambda s: combine(s, "1", background="19:21"), "background is 21"),
        (lambda s: combine(s, "1", background_factor=-1), "background_factor is -1"),
        (lambda s: combine(s, "1", peak_separation_mz=0), "peak_separation_mz is 0"),
        (lambda s: refine(s, 21), "scan is 21"),
        (lambda s: refine(s, 5, window_scans=0), "window_scans is 0"),
        (lambda s: refine(Scans.of([0], [profile({})]), 1), "refine needs centroids"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call(eluting())
