import pytest

from acqd import Method, Peak, integrate
from acqd.integration.identification import Namer, Shift, missing_references
from acqd.integration.retention_updates import after_run, with_times_of
from tests.support.traces import trace


def peak(at, area=100.0, marks=(), name=None):
    return Peak(at, at - 4, at + 4, area, area / 4, 4, 0, 50, "BB", 0, 0, name, marks)


def compound(name, at, **more):
    return {"name": name, "retention_time_s": at, **more}


def names(peaks, *compounds, **keys):
    return [p.name for p in Namer(Method(compounds=compounds, **keys)).final(peaks)]


def times(method):
    return [c.retention_time_s for c in method.compounds]


REFERENCE = compound("ref", 50, reference=True, window_s=10)


@pytest.mark.parametrize(("preset", "last"), [("star", 35.331), ("ms-workstation", 35.310)])
def test_the_varian_example_of_two_references(preset, last):
    minutes = {"A": 9.374, "1": 13.841, "B": 21.844, "2": 26.752, "C": 35.395}
    table = [compound(n, 60 * at, reference=n.isdigit(), window_s=5) for n, at in minutes.items()]
    method = Method(preset=preset, compounds=table)
    shift = Shift(method, Namer(method).final([peak(60 * 13.907), peak(60 * 26.688)]))
    expected = [round(shift.expected_s(c) / 60, 3) for c in method.compounds if not c.reference]
    assert expected == [9.419, 21.829, last]


def test_a_reference_takes_the_largest_peak_and_others_the_closest_after_its_shift():
    peaks = [peak(50), peak(56, -900), peak(100, 900), peak(105.5), peak(107, 900)]
    assert names(peaks, REFERENCE, compound("a", 100)) == [None, "ref", None, "a", None]


def test_a_reference_corrects_the_names_on_a_trace():
    time, signal = trace((57, 900), (80, 500, 2), (87, 500, 2))
    method = Method(compounds=[REFERENCE, compound("a", 80)])
    assert [p.name for p in integrate(time, signal, method).peaks] == ["ref", None, "a"]


@pytest.mark.parametrize(
    ("window", "reach_s"),
    [({}, 3), ({"window_percent": 1}, 2), ({"window_percent": 1, "window_s": 4}, 6)],
)
def test_windows_in_time_and_percent(window, reach_s):
    assert names([peak(200 - reach_s)], compound("a", 200, **window)) == ["a"]
    assert names([peak(200.1 + reach_s)], compound("a", 200, **window)) == [None]


def test_a_missing_reference_shifts_nothing_and_is_told():
    method = Method(compounds=[REFERENCE, compound("a", 100)])
    peaks = Namer(method).final([peak(101)])
    assert (peaks[0].name, missing_references(peaks, method)) == ("a", ["ref"])


def test_a_failed_peak_is_named_only_where_no_good_one_fits():
    failed = peak(50, 900, ("failed",))
    for each in (REFERENCE, compound("ref", 50)):
        assert names([failed, peak(52)], each) == [None, "ref"]
        assert names([failed], each) == ["ref"]


def test_live_names_use_the_references_so_far():
    namer = Namer(Method(compounds=[REFERENCE, compound("a", 100)]))
    peaks = [peak(44), peak(56, 900), peak(58), peak(100), peak(106), peak(108)]
    live = [namer.provisional(each) for each in peaks]
    assert [p.name for p in live] == ["ref", "ref", None, None, "a", None]
    assert [p.name for p in namer.final(live)] == [None, "ref", None, None, "a", None]


def test_unknown_peaks_meet_their_own_minimums():
    peaks, table = [peak(50, 5), peak(55, 5), peak(90, -50)], [compound("a", 50)]
    assert names(peaks, *table, unknowns={"minimum_area": 10}) == ["a", None]
    assert names(peaks, *table, unknowns={"report": False}) == ["a"]
    namer = Namer(Method(compounds=table, unknowns={"minimum_area": 10}, report_outliers="failed"))
    assert [p.marks for p in namer.final(peaks)] == [(), ("failed",), ()]
    assert Namer(Method(unknowns={"report": False})).provisional(peaks[0]) is None


def test_the_ion_trap_example_of_a_forced_peak_that_follows_its_compound():
    forced = {"action": "force-peak", "start_s": 2320, "end_s": 2335}
    method = Method(compounds=[compound("a", 2325.96, window_s=10, events=[forced])])
    peaks = {"x": Namer(method).final([peak(38.854 * 60)])}
    (moved,) = Method.from_toml(after_run(method, "cal", peaks).to_toml()).compounds
    assert moved.retention_time_s == 2331.24
    assert (moved.events[0].start_s, moved.events[0].end_s) == (2325.28, 2340.28)
    assert all(after_run(method, kind, peaks) is method for kind in ("air", "std", None))
    assert times(after_run(method.changed(update_times_on=("std",)), "std", peaks)) == [2331.24]


def test_an_absent_or_doubtful_compound_moves_with_the_references():
    method = Method(compounds=[REFERENCE, compound("a", 100), compound("b", 200)])
    peaks = [peak(54, name="ref"), peak(202, marks=("clipped",), name="b")]
    assert times(with_times_of(method, {"x": peaks})) == [54, 104, 204]


def test_a_channel_without_its_reference_updates_nothing():
    table = [{**REFERENCE, "channel": "x"}, *(compound("a", 100, channel=c) for c in "xy")]
    peaks = {channel: [peak(102, name="a")] for channel in "xy"}
    assert times(with_times_of(Method(compounds=table), peaks)) == [50, 100, 102]
