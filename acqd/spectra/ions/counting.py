"""Tune a method to a trace of counted ions.

Its noise grows with the signal, and its baseline may be exact zeros with a stray ion here and
there. Judged by that baseline, every stray ion and every ripple on a peak's top would be a peak.
"""

from math import inf
from statistics import median

import numpy as np

from acqd.integration.blocks import sample_interval
from acqd.integration.clusters import bends
from acqd.integration.method import Method
from acqd.integration.noise_monitor import point_noise, roughness
from acqd.integration.survey import survey
from acqd.integration.trace_noise import FINEST_POINTS, views
from acqd.integration.tuning import FEWEST_POINTS, STRONG_WIDTH, tune
from acqd.trace import Array

TOP_SHARE = 0.5  # of the height, above which points lie on the top of a peak
FEWEST_TOP_POINTS = 8  # on a top of fewer, the peak's own bend passes for noise
THRESHOLD = 5.0  # counts stray further upwards than the normal noise that `tune` allows for
ZERO_SHARE = 0.02  # of the points; with more at zero, the smallest reading is a single ion
ION_NOISE = 0.7  # in single ions: the least noise at which two or three in a row are no peak
# In a crowded window, `tune` takes peaks for noise. Counting noise is white, so the quietest
# quarter of the bends bounds it: 2.1 makes that quartile a median, and the rest allows for chance.
QUIET_MARGIN = 2.1 * 1.3
END_SHARE = 0.1  # of a window, at either end, which stands for its baseline
HUMP = 3  # times the noise of a point, which the mean of many does not reach by chance


def tune_ion(time_s: Array, signal: Array, method: Method) -> Method:
    """`method`, with whatever it leaves unset filled in."""
    if len(time_s) < FEWEST_POINTS:
        return tune(time_s, signal, method)
    interval_s = sample_interval(time_s)
    per_rms = 1 / point_noise(1, interval_s)
    if method.width_s is None:
        top_noise = _top_noise(signal) * per_rms
        seen = views(time_s, signal, interval_s)
        if sightings := survey(view._replace(noise=max(view.noise, top_noise)) for view in seen):
            width_s = STRONG_WIDTH * median(each.width_s for each in sightings)
            method = method.completed(width_s=max(width_s, FINEST_POINTS * interval_s))
        method = method.completed(update_width=False)
    tuned = tune(time_s, signal, method.completed(threshold=THRESHOLD))
    if method.noise is not None:
        return tuned
    per_rms /= method.bunch**1.5
    most = _quiet_noise(signal) * per_rms or inf
    least = ION_NOISE * _single_ion(signal) * per_rms
    return tuned.changed(noise=max(min(tuned.noise or 0.0, most), least))


def hump(signal: Array) -> float:
    """How far the middle of a window stands above both its ends; 0 if that could be noise."""
    count = max(1, int(END_SHARE * len(signal)))
    if len(signal) < FEWEST_POINTS * count:
        return 0.0
    ends = max(signal[:count].mean(), signal[-count:].mean())
    height = float(np.median(signal[2 * count : -2 * count]) - ends)
    return height if height > HUMP * max(_roughness(signal), _single_ion(signal)) else 0.0


def _top_noise(signal: Array) -> float:
    level = np.median(np.lib.stride_tricks.sliding_window_view(signal, FEWEST_POINTS), axis=1)
    on_top = level >= level.min() + TOP_SHARE * np.ptp(level)
    if on_top.sum() < FEWEST_TOP_POINTS:
        return _single_ion(signal)
    return max(roughness(bends(signal)[on_top].tolist()), _single_ion(signal))


def _quiet_noise(signal: Array) -> float:
    sizes = np.sort(bends(signal)).tolist()
    return QUIET_MARGIN * roughness(sizes[: len(sizes) // 2])


def _roughness(signal: Array) -> float:
    return roughness(bends(signal).tolist())


def _single_ion(signal: Array) -> float:
    """The smallest reading of a trace that falls to zero; 0 for one that has a background."""
    counted = signal[signal > 0]
    sparse = 0 < len(counted) <= (1 - ZERO_SHARE) * len(signal)
    return float(counted.min()) if sparse else 0.0
