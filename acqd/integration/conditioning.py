"""What is done to the points before peaks are sought. The stored points are never changed."""

from collections.abc import Callable
from functools import partial

import numpy as np

from acqd.dsp import spikes
from acqd.integration.method import Method
from acqd.trace import Array


class Sliding:
    """Runs a function of `reach` points on either side over a stream. The ends pass unchanged."""

    def __init__(self, function: Callable[[Array], Array], reach: int) -> None:
        self._function, self._reach = function, reach
        self._time = self._signal = np.empty(0)
        self._given = 0  # of the points held

    def feed(self, time_s: Array, signal: Array, last: bool) -> tuple[Array, Array]:
        if len(self._time):
            time_s = np.concatenate((self._time, time_s))
            signal = np.concatenate((self._signal, signal))
        reach, first, count = self._reach, self._given, len(signal)
        result, stop = signal, count if last else first
        if count > 2 * reach:
            result = signal.copy()
            result[reach:-reach] = self._function(signal)
            stop, self._given = count if last else count - reach, reach
        self._time, self._signal = time_s[-2 * reach :].copy(), signal[-2 * reach :].copy()
        return time_s[first:stop], result[first:stop]


def stages(method: Method, point_noise: float) -> list[Sliding]:
    if method.remove_spikes:
        return [Sliding(partial(spikes.without_spikes, noise=point_noise), spikes.REACH)]
    return []
