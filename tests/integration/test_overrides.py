from typing import get_args

import pytest

from acqd import Method, integrate
from acqd.integration.presets import DEFAULTS, ION_DEFAULTS, Preset
from tests.support.traces import times_of, trace

OVERRIDES = """
preset = "gcwerks"
minimum_area = 5
events = [{start_s = 1, threshold = 9}]
compounds = [{name = "a", retention_time_s = 60, smoothing = "mean"}]
blank_run = {start_s = 0, end_s = 120, signal = [1, 2, 4]}
unknowns = {report = false}
channels.ecd = {bunch = 4, minimum_area = 7, events = [{start_s = 2, inhibit = "points"}]}
ions."77.9" = {width_s = 3}
"""


@pytest.mark.parametrize("preset", get_args(Preset))
def test_a_preset_finds_peaks_and_its_completed_method_finds_them_again(preset):
    Method(**DEFAULTS[preset] | ION_DEFAULTS.get(preset, {}))  # raises on a wrong key or value
    time, signal = trace((40, 9000, 6), (80, 5000, 6))
    result = integrate(time, signal, Method(preset=preset))
    assert times_of(result.peaks) == [40, 80]
    again = Method.from_toml(result.method.to_toml())
    assert {key: getattr(again, key) for key in DEFAULTS[preset]} == DEFAULTS[preset]
    assert integrate(time, signal, again).peaks == result.peaks


def test_given_keys_win_over_the_preset():
    time, signal = trace((40, 100), (80, 5000))
    assert times_of(integrate(time, signal, Method(preset="star")).peaks) == [80]
    assert times_of(integrate(time, signal, Method(preset="star", minimum_area=9)).peaks) == [
        40,
        80,
    ]


def test_ions_get_the_ms_defaults_of_gcwerks_unless_a_key_is_given():
    method = Method.from_toml(OVERRIDES)
    assert [method.width_s, method.for_ion(50).width_s, method.for_ion(77.9).width_s] == [10, 2, 3]
    assert (method.gaussian_fit, method.for_ion(50).gaussian_fit) == (False, True)
    assert Method(preset="gcwerks", width_s=10).for_ion(50).width_s == 10


def test_a_channel_replaces_keys_and_adds_events_once():
    method = Method.from_toml(OVERRIDES)
    ecd, fid = method.for_channel("ecd").for_channel("ecd"), method.for_channel("fid")
    assert (ecd.bunch, ecd.minimum_area, [e.start_s for e in ecd.events]) == (4, 7, [1, 2])
    assert (fid.bunch, fid.minimum_area, [e.start_s for e in fid.events]) == (1, 5, [1])


def test_a_compound_alone_is_integrated_within_its_window():
    method = Method.from_toml(OVERRIDES)
    alone = method.for_compound(method.compounds[0])
    assert (alone.smoothing, alone.width_s) == ("mean", 2)
    assert (alone.integrate_from_s, alone.integrate_to_s) == (45, 75)
    with pytest.raises(ValueError, match="a, at 60 s, lies outside"):
        Method(integrate_to_s=30).for_compound(method.compounds[0])


def test_resolved_methods_survive_printing():
    whole = Method.from_toml(OVERRIDES)
    resolved = whole.for_channel("ecd"), whole.for_ion(77.9), whole.for_compound(whole.compounds[0])
    for method in (whole, *resolved):
        assert Method.from_toml(method.to_toml()) == method


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('preset = "stars"', "preset is 'stars'; it should be 'star', "),
        ("bunch = 251", "bunch is 251"),
        ("channels.a.widht_s = 1", "channels.a.widht_s is not a known key; did you mean width_s"),
        ("ions.benzene.width_s = 1", "ions: 'benzene' is no m/z"),
        ('ions = {78 = {}, "78.0" = {}}', "the same m/z"),
        ("integrate_from_s = 9\nchannels.a.integrate_to_s = 3", "channels.a: integrate_to_s is 3"),
        ("blank_run = {start_s = 5, end_s = 5, signal = [1, 2]}", "blank_run: end_s is 5"),
        ('compounds = [{name = "a", retention_time_s = 1, window_s = 0}]', "window is empty"),
        ('compounds = [{name = "a", retention_time_s = 0, reference = true}]', "above 0"),
        (
            'compounds = [{name = "a", retention_time_s = 1, channel = "x"}, '
            '{name = "a", retention_time_s = 9}]',
            "compounds: 'a' stands twice",
        ),
    ],
)
def test_a_wrong_table_is_refused(text, message):
    with pytest.raises(ValueError, match=message):
        Method.from_toml(text)
