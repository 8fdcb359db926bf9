import json

import numpy as np
import pytest
from pytest import approx

from acqd import AcqdError, Method, Peak, integrate_scans
from acqd.integration.retention_updates import after_run
from acqd.spectra.ions import ScanDetector, integrate_ion
from tests.spectra.ions.made_up import compound, eluting, named, scans_of, table

A, B = eluting(100, 2e5, {78: 1, 77: 0.25}), eluting(100.4, 5e5, {91: 1, 92: 0.6})
PAIR = compound("a", 100, 78, {77: 0.25}), compound("b", 100.4, 91, {92: 0.6})


def found(scans, *compounds, **options):
    return named(integrate_scans(scans, table(*compounds), **options))


def streamed(scans, method, size):
    """The result, and each named peak with the time at which it went out."""
    detector, sent = ScanDetector(method), []
    for first in range(0, len(scans), size):
        block = scans[first : first + size]
        sent += [(block.time_s[-1], event) for event in detector.feed(block)]
    sent += [(np.inf, event) for event in detector.finish()]
    return detector.result(), [(t, e) for t, e in sent if isinstance(e, Peak) and e.name]


@pytest.mark.parametrize("rate_hz", [1.5, 12.5])
@pytest.mark.parametrize("background", [0.0, 0.05, 200.0])
def test_compounds_that_elute_together_are_measured_by_their_ions(rate_hz, background):
    peaks = found(scans_of(A, B, rate_hz=rate_hz, background=background, end_s=130), *PAIR)
    assert (peaks["a"].area, peaks["b"].area) == approx((2e5, 5e5), rel=0.02)
    assert (peaks["a"].ion, peaks["a"].confirmed, peaks["b"].confirmed) == (78, True, True)
    assert peaks["a"].qualifiers[0][1:5] == approx((1, 0.25, 0.25, 1), rel=0.06)


def test_an_interference_or_an_absent_qualifier_fails_the_check():
    scans = scans_of(A, eluting(100.3, 1e5, {78: 1}), eluting(100, 1e5, {91: 1}))
    peaks = found(scans, *PAIR)
    assert (peaks["a"].confirmed, peaks["b"].confirmed) == (False, False)
    assert peaks["a"].qualifiers[0].area_ratio == approx(0.25 / 1.5, rel=0.03)
    assert peaks["b"].qualifiers[0] == (92, None, None, None, None, 0.6, False)
    assert Peak.from_dict(json.loads(json.dumps(peaks["b"].to_dict()))) == peaks["b"]


def test_a_peak_is_the_same_live_and_goes_out_when_its_window_closes():
    scans, method = scans_of(A, B), table(*PAIR)
    batch = integrate_scans(scans, method)
    (one, sent), (many, _) = streamed(scans, method, 1), streamed(scans, method, 333)
    assert one.peaks == many.peaks
    assert named(one) == named(batch) == {peak.name: peak for _, peak in sent}
    assert [time_s for time_s, _ in sent] == approx([115, 115.4], abs=0.25)
    assert streamed(scans, Method.from_toml(batch.method.to_toml()), 50)[0].peaks == batch.peaks


@pytest.mark.parametrize(("background", "gain"), [(0.0, 1), (0.05, 1), (3.0, 30), (20.0, 30)])
def test_stray_ions_are_no_compound(background, gain):
    absent = [compound(f"c{mz}", 50, mz, window_s=10) for mz in range(50, 70)]
    assert not found(scans_of(background=background, gain=gain, end_s=70), *absent)


def test_a_broad_peak_widens_its_window():
    peak = found(scans_of(eluting(100, 1e6, {78: 1}, 20)), compound("a", 100, 78))["a"]
    assert (peak.area, peak.confirmed) == (approx(1e6, rel=0.02), None)
    assert "unfinished" not in peak.marks


def test_two_compounds_on_one_ion_never_share_a_peak():
    both = compound("a", 100, 78, window_s=10), compound("b", 108, 78, window_s=10)
    later = eluting(107, 1e5, {78: 1})
    assert found(scans_of(later), *both).keys() == {"b"}
    peaks = found(scans_of(A, later), *both)
    assert (peaks["a"].area, peaks["b"].area) == approx((2e5, 1e5), rel=0.02)


def test_references_move_the_windows_before_and_after_them():
    times = {"early": (66, 50), "decoy": (60, 50), "ref": (110, 60), "late": (160, 70)}
    scans = scans_of(
        *(eluting(t, 1e5, {mz: 1}, 2) for t, mz in times.values()),
        eluting(190, 1e6, {80: 1}),
        end_s=220,
    )
    method = table(
        compound("early", 60, 50),
        compound("ref", 100, 60, reference=True, window_s=12),
        compound("late", 150, 70),
        {"name": "tic", "retention_time_s": 180},
    )
    result, sent = streamed(scans, method, 7)
    wanted = {"early": 66, "ref": 110, "late": 160, "tic": 190}
    assert {n: p.retention_time_s for n, p in named(result).items()} == approx(wanted, abs=0.1)
    assert [peak.name for _, peak in sent] == ["early", "ref", "early", "late"]
    moved = after_run(method, "cal", {"tic": result.peaks}).compounds
    assert {c.name: c.retention_time_s for c in moved} == approx(wanted, abs=0.1)


def test_a_reference_on_the_tic_moves_an_ion():
    scans = scans_of(eluting(58, 1e6, {50: 1}), eluting(108, 1e5, {78: 1}))
    reference = {"name": "r", "retention_time_s": 50, "window_s": 10, "reference": True}
    assert found(scans, reference, compound("a", 100, 78)).keys() == {"r", "a"}


def test_the_filament_delay_and_other_segments_are_no_baseline():
    scans = scans_of(A, background=2000.0, mute=lambda t, mz: (t < 91) | ((t >= 109) & (mz < 85)))
    result = integrate_scans(scans, table(PAIR[0], compound("c", 150, 78)), segments_s=[109])
    assert named(result).keys() == {"a"}
    assert named(result)["a"].area == approx(2e5, rel=0.02)
    assert [peak.retention_time_s for peak in result.peaks] == approx([100, 100], abs=0.3)


@pytest.mark.parametrize("cut", [lambda t, _: t < 97.5, lambda t, _: t >= 102])
def test_a_peak_that_is_cut_off_says_so(cut):
    peaks = found(scans_of(A, mute=cut), PAIR[0], segments_s=[102])
    assert "unfinished" in peaks["a"].marks


def test_a_minimum_area_spares_the_qualifiers():
    assert found(scans_of(A), {**PAIR[0], "minimum_area": 1e5})["a"].confirmed
    assert not found(scans_of(A), {**PAIR[0], "minimum_area": 3e5})


def test_a_whole_ion_trace():
    result = integrate_ion(scans_of(A, B, eluting(40, 1e4, {78: 1})), 78, table(*PAIR))
    assert [(peak.name, peak.ion) for peak in result.peaks] == [(None, 78), ("a", 78)]


def test_runs_without_points_and_scans_out_of_order():
    assert not found(scans_of(background=0.0), *PAIR)
    assert not found(scans_of(A)[:0], *PAIR)
    detector, scans = ScanDetector(), scans_of(end_s=5)
    detector.feed(scans)
    with pytest.raises(AcqdError, match="must follow"):
        detector.feed(scans)


@pytest.mark.parametrize(
    ("ions", "message"),
    [("", "need a target_mz"), ("target_mz = 77.2", "77 and 77.2 are one ion")],
)
def test_faulty_ions_are_refused(ions, message):
    text = f'[[compounds]]\nname = "a"\nretention_time_s = 9\nqualifiers = [{{ mz = 77 }}]\n{ions}'
    with pytest.raises(AcqdError, match=message):
        Method.from_toml(text)
