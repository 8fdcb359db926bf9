"""Synthetic chromatograms, with noise of RMS 1 unless told otherwise."""

import numpy as np
from scipy.stats import exponnorm

from acqd import Detector, Method, Peak, integrate

SIGMAS_PER_WIDTH = 2.35482
AREA_PER_HEIGHT_AND_WIDTH = 1.06447
WHITE_NOISE = 2**0.5 * 10  # RMS of the first derivative of that noise at 10 Hz


def clock(seconds=120, hertz=10):
    return np.arange(round(seconds * hertz)) / hertz


def gaussian(time, at, height, width=4):
    return height * np.exp(-0.5 * ((time - at) * SIGMAS_PER_WIDTH / width) ** 2)


def tailing(time, at, area, width=4, tail=2):
    """`tail` is the time constant over the Gaussian's sigma."""
    return area * exponnorm.pdf(time, tail, loc=at, scale=width / SIGMAS_PER_WIDTH)


def area_of(height, width=4):
    return AREA_PER_HEIGHT_AND_WIDTH * height * width


def noise(time, seed=1, rms=1.0):
    return np.random.default_rng(seed).normal(0, rms, len(time))


def trace(*peaks, seconds=120, hertz=10, seed=1, level=100):
    """Time and signal, for Gaussians given as (at, height) or (at, height, width)."""
    time = clock(seconds, hertz)
    return time, level + noise(time, seed) + sum(gaussian(time, *peak) for peak in peaks)


def method(**values):
    """A method that leaves nothing to be derived."""
    return Method(**{"width_s": 4, "noise": WHITE_NOISE, **values})


def peaks_of(time, signal, **values):
    return integrate(time, signal, method(**values)).peaks


def times_of(peaks):
    return [round(peak.retention_time_s) for peak in peaks]


def streamed(time, signal, cuts, method=None, **options):
    """The detector's events, and the detector, for a trace cut at these indices."""
    detector, events = Detector(method, **options), []
    for block in zip(np.split(time, cuts), np.split(signal, cuts), strict=True):
        events += detector.feed(*block)
    return events + detector.finish(), detector


def assert_same(ours, theirs):
    assert [type(event) for event in ours] == [type(event) for event in theirs]
    for one, other in zip(ours, theirs, strict=True):
        for name, a, b in zip(one._fields, one, other, strict=True):
            if isinstance(a, float):
                assert abs(a - b) <= 1e-9 * max(abs(a), 1e-3), (name, one, other)
            else:
                assert a == b, (name, one, other)


def only_peaks(events):
    return [event for event in events if isinstance(event, Peak)]


def awkward(seed, count=1500):
    """A bit of everything: uneven time, drift, tails, doublets, dips, spikes and a clipped top."""
    rng = np.random.default_rng(seed)
    steps = np.full(count, 0.1) if rng.random() < 0.7 else rng.uniform(0.05, 0.15, count)
    time = rng.uniform(-5, 5) + np.cumsum(steps)
    signal = noise(time, seed) + rng.normal() * time + 20 * np.sin(time / rng.uniform(10, 80))
    for _ in range(rng.integers(0, 14)):
        sign = -0.2 if rng.random() < 0.15 else 1
        at, area = rng.uniform(time[0], time[-1]), sign * 10 ** rng.uniform(1, 5)
        signal += tailing(time, at, area, 10 ** rng.uniform(-0.3, 1), rng.uniform(0.1, 4))
    signal[rng.integers(0, count, 3)] += rng.normal(0, 300, 3)
    signal = np.minimum(signal, 2e4)
    return time, np.round(signal) if rng.random() < 0.5 else signal
