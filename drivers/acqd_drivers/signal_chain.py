"""A GC's way from conversions to points: saturate, filter, bunch, round to the LSB."""

import numpy as np

from acqd.dsp.bunching import Buncher
from acqd.dsp.fir import Fir
from acqd.trace import Array
from acqd_drivers.chromatograph import Chromatograph


class SignalChain:
    """One channel's streaming chain. How the conversions are cut never changes its points."""

    def __init__(self, gc: Chromatograph, clip_level: float) -> None:
        self._gc = gc
        self._clip_level = clip_level
        self._fir = Fir(gc.filter_weights)
        self._buncher = Buncher(gc.bunch_rate)

    @property
    def delay_s(self) -> float:
        """A point belongs this long before its last conversion, and as long after its first."""
        return (self._fir.delay_points + self._buncher.delay_points) / self._gc.conversion_hz

    def conversions_for(self, points: int) -> int:
        """How many conversions it takes to give the first `points` points."""
        return points * self._gc.bunch_rate + self._gc.filter_weights.size - 1

    def feed(self, conversions: Array) -> Array:
        bunched = self._buncher.feed(self._fir.feed(self._clip(conversions)))
        steps = np.rint(bunched / self._gc.lsb) + 0.0  # the sum turns -0.0 into 0.0
        # Clipped again, as a filter with negative weights overshoots at the edge of a flat top.
        return self._clip(steps * self._gc.lsb)

    def _clip(self, signal: Array) -> Array:
        return np.clip(signal, -self._clip_level, self._clip_level)
