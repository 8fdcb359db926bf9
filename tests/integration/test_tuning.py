import numpy as np
import pytest
from pytest import approx

from acqd import Method, integrate, tune
from acqd.integration.schedule import Schedule
from tests.support.traces import WHITE_NOISE, area_of, clock, gaussian, noise, times_of, trace


@pytest.mark.parametrize(("width", "hertz"), [(0.2, 100), (4, 10), (4, 1), (30, 10)])
@pytest.mark.parametrize("gain", [1e-6, 1e3])
def test_no_method_is_needed_at_any_scale(width, hertz, gain):
    peaks = [(n * 20 * width, 2000, width) for n in (1, 2, 3)]
    time, signal = trace(*peaks, seconds=80 * width, hertz=hertz)
    result = integrate(time, gain * signal)
    assert [p.area for p in result.peaks] == approx([gain * area_of(2000, width)] * 3, rel=0.005)
    assert width / 2 < result.method.width_s < 1.3 * width


def test_the_noise_is_that_of_the_baseline():
    time, signal = trace(*((at, 1e4) for at in range(50, 900, 50)), seconds=900)
    assert tune(time, signal).noise == approx(WHITE_NOISE, rel=0.2)


def test_the_width_is_programmed_where_the_peaks_widen():
    apexes = np.geomspace(55, 1300, 12)
    tuned = tune(*trace(*((at, 1000, at / 55) for at in apexes), seconds=1500))
    widths = [tuned.width_s, *(event.width_s for event in tuned.events)]
    assert widths == sorted(widths) and widths[-1] > 6 * widths[0]


def test_what_the_method_gives_is_kept():
    time, signal = trace((60, 1000))
    tuned = tune(time, signal, Method(width_s=7, threshold=9))
    assert (tuned.width_s, tuned.threshold) == (7, 9) and tuned.noise > 0
    assert tune(time, signal, tuned) is tuned


def test_the_printed_method_gives_the_same_peaks():
    time, signal = trace((30, 1000, 1), (60, 50), (90, 1e5, 8))
    printed = Method.from_toml(tune(time, signal).to_toml())
    assert integrate(time, signal, printed).peaks == integrate(time, signal).peaks


@pytest.mark.parametrize("seed", range(5))
def test_white_filtered_and_quantised_noise_hold_no_peaks(seed):
    time = clock(600)
    white = noise(time, seed)
    for signal in (
        white,
        np.convolve(white, np.ones(16), "same"),
        np.round(0.2 * white + time / 99),
    ):
        assert integrate(time[20:-20], signal[20:-20]).peaks == []


def test_a_trace_without_noise():
    time = clock()
    assert integrate(time, np.full(len(time), 3.3)).peaks == []
    assert integrate(time, 0.1 + 0.7 * time).peaks == []
    peaks = integrate(time, gaussian(time, 40, 1) + gaussian(time, 80, 0.01)).peaks
    assert times_of(peaks) == [40, 80]
    assert peaks[0].area == approx(area_of(1), rel=1e-3)


def filtered_trace():
    """Its noise is far larger at wide widths than at narrow ones."""
    time = clock(600)
    return time, np.convolve(noise(time), np.ones(16), "same") + gaussian(time, 300, 1000)


def tuned_schedule(**given):
    tuned = tune(*filtered_trace(), Method(width_s=0.5, **given))
    return Schedule(Method.from_toml(tuned.to_toml()))


def noise_for(width):
    return tune(*filtered_trace(), Method(width_s=width)).noise


def test_a_noise_given_with_a_width_outlasts_a_later_width_and_is_not_followed():
    own = {"start_s": 100, "end_s": 400, "width_s": 2, "noise": 3}
    at = tuned_schedule(events=[own, {"start_s": 200, "width_s": 4}]).at
    held = [(at(s).width_s, at(s).noise, at(s).follow_noise) for s in (150, 300, 500)]
    assert held == [(2, 3, False), (4, 3, False), (4, noise_for(4), True)]


def test_a_noise_given_with_a_width_is_followed_on_request():
    own = {"start_s": 100, "width_s": 2, "noise": 3, "follow_noise": True}
    assert tuned_schedule(events=[own]).at(150).follow_noise


def test_noise_that_was_followed_before_does_not_raise_a_given_one():
    own = {"start_s": 200, "width_s": 4, "noise": WHITE_NOISE / 2}
    peaks = integrate(*trace((300, 1000), seconds=400), Method(events=[own])).peaks
    tallest = max(peaks, key=lambda peak: peak.height)
    assert tallest.signal_to_noise == approx(2 * tallest.height)


def test_the_widths_of_compounds_and_unknowns_get_their_noise():
    compound = {"name": "a", "retention_time_s": 300, "width_s": 4}
    compound["events"] = [{"start_s": 305, "width_s": 1}]
    at = tuned_schedule(compounds=[compound], unknowns={"width_s": 2}).at
    assert [at(s).noise for s in (100, 300, 310)] == [noise_for(w) for w in (2, 4, 1)]
    assert noise_for(4) > 2 * noise_for(0.5)
    assert all(at(s).follow_noise for s in (100, 300, 310))


def test_the_noise_derived_for_a_compound_never_replaces_a_given_one():
    compounds = [{"name": str(s), "retention_time_s": s, "width_s": 4} for s in (100, 300, 500)]
    compounds[2] |= {"noise": 5, "events": [{"start_s": 490, "width_s": 2}]}
    at = tuned_schedule(compounds=compounds, events=[{"start_s": 200, "end_s": 400, "noise": 3}]).at
    assert [at(s).noise for s in (100, 300, 500)] == [noise_for(4), 3, 5]
