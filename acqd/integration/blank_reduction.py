"""Reduce a blank run to the few points that a method stores."""

import numpy as np

from acqd.errors import InputError
from acqd.integration.blocks import checked, sample_interval
from acqd.integration.conditioning import Conditioning
from acqd.integration.method import Method
from acqd.integration.noise_monitor import point_noise
from acqd.integration.schedule import Schedule
from acqd.integration.trace_noise import views
from acqd.integration.trace_settings import MOST_BLANK_POINTS, BlankRun
from acqd.trace import Array

FEWEST_POINTS = 257  # Star's
SHORTEST_RUN = 5  # points; fewer have no noise to tell a spike by


def with_blank_run(method: Method, time_s: Array, signal: Array) -> Method:
    """`method` with this trace as its blank run, less the spikes that it would remove."""
    time_s, signal = checked(time_s, signal)
    if len(time_s) < SHORTEST_RUN:
        raise InputError(f"it has {len(time_s)} points; a blank run needs {SHORTEST_RUN} or more")
    interval_s = sample_interval(time_s)
    noise = point_noise(next(views(time_s, signal, interval_s)).noise, interval_s)
    conditioning = Conditioning(Schedule(method), noise)
    time_s, signal = _reduced(*conditioning.despike(time_s, signal, last=True)[:2])
    blank = BlankRun(start_s=time_s.item(0), end_s=time_s.item(-1), signal=tuple(signal.tolist()))
    return method.changed(blank_run=blank)


def _reduced(time_s: Array, signal: Array) -> tuple[Array, Array]:
    """Evenly spaced points, each the mean of its share of the time."""
    if len(time_s) <= MOST_BLANK_POINTS:
        even_s = np.linspace(time_s[0], time_s[-1], max(len(time_s), FEWEST_POINTS))
        return even_s, np.interp(even_s, time_s, signal)
    edges_s = np.linspace(time_s[0], time_s[-1], MOST_BLANK_POINTS + 1)
    # With the edges among the points, the means are exact however uneven those are.
    all_s = np.union1d(time_s, edges_s)
    levels = np.interp(all_s, time_s, signal)
    slices = np.diff(all_s) * (levels[1:] + levels[:-1]) / 2
    areas = np.add.reduceat(slices, all_s.searchsorted(edges_s[:-1]))
    return (edges_s[1:] + edges_s[:-1]) / 2, areas / np.diff(edges_s)
