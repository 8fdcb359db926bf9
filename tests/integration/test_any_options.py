"""Whatever the options, blocks change nothing and a peak's delay is bounded."""

import random

import numpy as np
import pytest

from acqd import Detector, integrate
from tests.support.traces import assert_same, awkward, method, only_peaks, streamed, trace

CHOICES = {
    "width_s": [0.5, 2, 10],
    "update_width": [False],
    "follow_noise": [True],
    "detect_by": ["slope"],
    "threshold": [2, 30],
    "absolute_threshold": [5, 100],
    "falling_threshold": [2, 30],
    "height_threshold": [20],
    "start_slope": [1, 500],
    "end_slope": [1, 500],
    "negative_peaks": [True],
    "inhibit": ["points", "new-peaks"],
    "fused_widths": [0, 1, 50],
    "fused_between": ["crests"],
    "separate_fused": [False],
    "separate_shoulders": [False],
    "minimum_rider_height": [100],
    "baseline": ["valley-to-valley", "horizontal-forward", "horizontal-mean"],
    "valley_slope": [10],
    "mend_baseline": [False],
    "tangent_percent": [0, 100],
    "tangent_area_ratio": [1],
    "tangent_slope_ratio": [0.1],
    "tangent_start_widths": [1, 10],
    "tangent_end_widths": [1, 50],
    "lowest_start_widths": [1, 10],
    "lowest_end_widths": [1, 50],
    "average_start_widths": [0, 50],
    "average_end_widths": [0, 50],
    "regain_baseline": [3],
    "move_start_s": [-600, -3, 3],
    "move_start_from": ["crest"],
    "move_end_s": [-3, 3, 600],
    "move_end_from": ["crest"],
    "gaussian_fit": [True],
    "smoothing": ["mean"],
    "peak_noise": ["rms"],
}


def some_options(rng, most):
    return {key: rng.choice(CHOICES[key]) for key in rng.sample([*CHOICES], rng.randint(0, most))}


def some_event(rng):
    start_s = rng.uniform(-10, 150)
    span = {"start_s": start_s, "end_s": start_s + 10 ** rng.uniform(-1.5, 2)}
    return rng.choice(
        [
            span | some_options(rng, 4),
            span | {"action": rng.choice(["force-peak", "group-peaks"])},
            {"start_s": start_s, "action": rng.choice(["split-peak", "baseline-point"])},
        ]
    )


def some_move(rng):
    time_s = rng.uniform(0, 150)
    bounds = [("start_s", time_s - rng.uniform(0.1, 30)), ("end_s", time_s + rng.uniform(0.1, 30))]
    return {"retention_time_s": time_s, **dict(rng.sample(bounds, rng.randint(1, 2)))}


def some_method(rng):
    return method(
        **some_options(rng, 8),
        preset=rng.choice([None, None, "star", "ms-workstation", "gcwerks", "clarity"]),
        events=[some_event(rng) for _ in range(rng.randint(0, 4))],
        moves=[some_move(rng) for _ in range(rng.choice([0, 0, 1, 4]))],
        **rng.choice([{}, {}, {"bunch": 3}, {"integrate_from_s": 20, "integrate_to_s": 120}]),
    )


@pytest.mark.parametrize("seed", [*range(200), 743])
def test_any_cutting_gives_the_same_sound_peaks(seed):
    rng = random.Random(seed)
    (time, signal), chosen = awkward(seed), some_method(rng)
    whole = integrate(time, signal, chosen).peaks
    cuts = sorted(rng.sample(range(len(time)), rng.choice([3, 40, 300])))
    assert_same(streamed(time, signal, cuts, chosen)[1].result().peaks, whole)
    for peak in whole:
        assert peak.start_s <= peak.retention_time_s <= peak.end_s
        assert np.isfinite([value for value in peak if isinstance(value, float)]).all()


@pytest.mark.parametrize(
    ("options", "widths"),
    [
        ({}, 0),
        ({"fused_widths": 10}, 10),
        ({"lowest_end_widths": 10}, 10),
        ({"tangent_end_widths": 10}, 10),
        ({"average_end_widths": 10}, 10),
        ({"move_end_s": 40}, 10),
        ({"regain_baseline": 1}, 50),
        ({"moves": [{"retention_time_s": 60, "end_s": 108}]}, 10),
        ({"negative_peaks": True}, 0),
    ],
)
@pytest.mark.parametrize("step", [0, 15])
def test_an_option_delays_a_peak_by_no_more_than_it_looks_ahead(options, widths, step):
    time, signal = trace((60, 1000), seconds=400)
    signal += step / (1 + np.exp(60 - time))
    due_s = 72 + 4 * (widths + 4)  # it ends by 72 s
    early = time <= due_s
    assert only_peaks(Detector(method(**options)).feed(time[early], signal[early]))


def test_a_negative_peak_waits_at_most_twenty_widths():
    time, signal = trace((60, -1000), seconds=68 + 4 * 20)
    assert only_peaks(Detector(method(negative_peaks=True)).feed(time, signal))
