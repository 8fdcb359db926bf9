from math import inf

import numpy as np
import pytest

from acqd import Method, integrate, tune
from acqd.integration.schedule import Schedule
from tests.support.traces import times_of, trace


def course(key, run_type=None, **keys):
    schedule = Schedule(Method(**keys), run_type)
    return [(start_s, getattr(each, key)) for start_s, each in schedule.stretches]


def test_only_a_change_begins_a_stretch():
    events = [{"start_s": 5, "action": "split-peak"}, {"start_s": 9, "threshold": 5}]
    schedule = Schedule(Method(events=events, compounds=[{"name": "a", "retention_time_s": 9}]))
    assert schedule.at(0) is schedule.at(99) is schedule.method
    assert schedule.next_change(0) == inf


def test_of_overlapping_events_the_latest_to_start_wins():
    rng = np.random.default_rng(1)
    spans = [(start, start + rng.uniform(1, 30)) for start in rng.uniform(0, 600, 200)]
    events = [{"start_s": a, "end_s": b, "minimum_area": a} for a, b in spans]
    schedule = Schedule(Method(events=events))
    for time_s in range(650):
        expected = max((a for a, b in spans if a <= time_s < b), default=0)
        assert schedule.at(time_s).minimum_area == expected


def test_compounds_hold_over_their_spans_and_unknowns_elsewhere():
    compounds = [
        {"name": "a", "retention_time_s": 50, "threshold": 7},
        {"name": "b", "retention_time_s": 60, "window_s": 20},
    ]
    found = course("threshold", compounds=compounds, unknowns={"threshold": 20})
    assert found == [(-inf, 20), (35, 7), (55, 5), (80, 20)]


def test_a_compounds_events_come_first_and_end_with_its_span():
    own = [{"start_s": 55, "threshold": 9}, {"start_s": 52, "action": "split-peak"}]
    keys = {
        "events": [{"start_s": 40, "threshold": 3}, {"start_s": 70, "action": "split-peak"}],
        "compounds": [{"name": "a", "retention_time_s": 50, "threshold": 7, "events": own}],
    }
    assert course("threshold", **keys) == [(-inf, 5), (35, 7), (55, 9), (65, 3)]
    assert [e.start_s for e in Schedule(Method(**keys)).actions("split-peak")] == [52, 70]


@pytest.mark.parametrize(
    "keys",
    [
        {"events": [{"start_s": 40, "width_s": 8}]},
        {"compounds": [{"name": "a", "retention_time_s": 50, "width_s": 8}]},
        {"unknowns": {"width_s": 8}},
    ],
)
def test_a_programmed_width_turns_the_update_off(keys):
    assert not any(value for _, value in course("update_width", **keys))


def test_a_blank_run_takes_the_blank_threshold():
    method = Method(blank_threshold=2, absolute_threshold=10)
    blank, air = (Schedule(method, kind).at(0) for kind in ("blank", "air"))
    assert (blank.threshold, blank.absolute_threshold) == (2, 0)
    assert (air.threshold, air.absolute_threshold) == (5, 10)


def test_tuning_overrides_no_width_or_noise_of_the_user():
    narrow, wide = [(at, 900, 1) for at in (20, 40, 60)], [(at, 900, 12) for at in (200, 300, 400)]
    time, signal = trace(*narrow, *wide, seconds=500)
    compound = {"name": "a", "retention_time_s": 300, "integration_window_s": 250, "width_s": 7}
    tuned = tune(time, signal, Method(compounds=[compound], events=[{"start_s": 50, "noise": 33}]))
    assert any(event.width_s and event.start_s > 50 for event in tuned.events)
    later = [each for start_s, each in Schedule(tuned).stretches if 50 <= start_s < 550]
    assert {(each.width_s, each.noise, each.follow_noise) for each in later} == {(7, 33, False)}


def test_a_compound_is_sought_more_keenly_than_unknown_peaks():
    time, signal = trace((30, 40), (90, 40))
    table = [{"name": "a", "retention_time_s": 90}]
    result = integrate(time, signal, Method(compounds=table, unknowns={"threshold": 500}))
    assert times_of(result.peaks) == [90]
    assert integrate(time, signal, Method.from_toml(result.method.to_toml())).peaks == result.peaks
