"""A GC's converter: it samples an analog signal and sends it through the signal chain."""

import numpy as np

from acqd.instrument import Points
from acqd_drivers.chromatograph import Chromatograph
from acqd_drivers.signal_chain import SignalChain
from acqd_simulators.analog import AnalogSignal, Chance


class Converter:
    """Gives `count` points of one channel. Point number n stands at n / rate_hz from injection."""

    def __init__(
        self, gc: Chromatograph, signal: AnalogSignal, chance: Chance, first: int, count: int
    ) -> None:
        self._gc = gc
        self._signal = signal
        self._noise = signal.noise_source(chance)
        self._chain = SignalChain(gc, float(signal.settings.clip_uv))
        self._first = first
        self._given = 0
        self._converted = 0
        self.start_s = first / gc.rate_hz
        self.remaining = count

    @classmethod
    def monitoring(cls, gc: Chromatograph, signal: AnalogSignal) -> "Converter":
        count = gc.noise_monitor_points
        return cls(gc, signal, Chance.MONITOR_NOISE, -count, count)

    @classmethod
    def running(cls, gc: Chromatograph, signal: AnalogSignal) -> "Converter":
        return cls(gc, signal, Chance.RUN_NOISE, 0, gc.run_points)

    def take(self, at_most: int) -> Points:
        count = min(at_most, self.remaining)
        numbers = self._first + self._given + np.arange(count, dtype=np.float64)
        self._given += count
        self.remaining -= count
        conversions = np.arange(self._converted, self._chain.conversions_for(self._given))
        self._converted += conversions.size
        # Starting early by the chain's delay centres each point on its own time.
        time_s = self.start_s - self._chain.delay_s + conversions / self._gc.conversion_hz
        signal = self._chain.feed(self._signal.sample(time_s, self._noise))
        return Points(self._signal.settings.name, numbers / self._gc.rate_hz, signal)
