"""The back of a simulated GC: its analog outputs and its start contact, against a clock."""

import time

import numpy as np
from numpy.typing import NDArray

from acqd.trace import Array
from acqd_simulators.analog import AnalogSignal
from acqd_simulators.gc import SimulatedGc

CONTACT_S = 1.0
FULL_SCALE_UV = 1e6


class GcOutput:
    """Its clock runs at `speed` times real time. The nth injection is the GC's run n."""

    def __init__(self, gc: SimulatedGc, speed: float = 1.0, full_scale_v: float = 1.0) -> None:
        self.gc = gc
        self._speed = speed
        self._volts_per_uv = full_scale_v / FULL_SCALE_UV
        self._origin_s = time.monotonic()
        self._noise = np.random.default_rng(0)
        self._idle = self.gc.analog(1)
        self._runs: list[tuple[float, list[AnalogSignal]]] = []

    def now_s(self) -> float:
        return (time.monotonic() - self._origin_s) * self._speed

    @property
    def injections_s(self) -> list[float]:
        return [at_s for at_s, _ in self._runs]

    def inject(self, at_s: float | None = None) -> float:
        """Start a run, now or later, but not before the one before. Returns its time.

        Hold the wire's lock, so that the device cannot sample past that time meanwhile.
        """
        signals = self.gc.analog(len(self._runs) + 1)
        self._runs.append((self.now_s() if at_s is None else at_s, signals))
        return self._runs[-1][0]

    def volts(self, channel: int, time_s: Array) -> Array:
        """An output that the GC does not have reads zero."""
        if channel >= len(self._idle):
            return np.zeros(time_s.size)
        settings = self._idle[channel].settings
        signal = settings.offset_uv + settings.noise_uv * self._noise.standard_normal(time_s.size)
        for at_s, signals in self._runs:
            running = (time_s >= at_s) & (time_s < at_s + self.gc.gc.run_length_s)
            if running.any():
                signal[running] = signals[channel].sample(time_s[running] - at_s, self._noise)
        return np.clip(signal, -settings.clip_uv, settings.clip_uv) * self._volts_per_uv

    def closed(self, time_s: Array) -> NDArray[np.bool_]:
        closed = np.zeros(time_s.size, np.bool_)
        for at_s in self.injections_s:
            closed |= (time_s >= at_s) & (time_s < at_s + CONTACT_S)
        return closed


class SampleClock:
    """Sample times, each given once, when it has passed."""

    def __init__(self, output: GcOutput, interval_s: float, start_s: float | None = None) -> None:
        self._output = output
        self._interval_s = interval_s
        self._start_s = output.now_s() if start_s is None else start_s
        self.count = 0

    def due(self) -> Array:
        passed = max(int((self._output.now_s() - self._start_s) / self._interval_s), self.count)
        numbers, self.count = np.arange(self.count, passed, dtype=np.float64), passed
        return self._start_s + numbers * self._interval_s
