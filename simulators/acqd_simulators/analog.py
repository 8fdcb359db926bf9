"""A detector's analog signal in one run. It knows nothing of sampling rates or filters."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from acqd.trace import Array
from acqd_simulators.gc_settings import Bleed, ChannelSettings, Drift, GcSimulatorSettings, Upset
from acqd_simulators.peak_shapes import TruePeak


class Chance(IntEnum):
    """Each use of chance has its own stream, so that changing one leaves the others alone."""

    DRIFT = 0
    SPIKES = 1
    MONITOR_NOISE = 2
    RUN_NOISE = 3


@dataclass(frozen=True, eq=False)
class AnalogSignal:
    """Microvolts against the time from injection."""

    settings: ChannelSettings
    peaks: tuple[TruePeak, ...]
    spike_times_s: Array  # sorted
    seed: tuple[int, ...]

    def baseline(self, time_s: Array) -> Array:
        signal = np.full(time_s.size, self.settings.offset_uv)
        if self.settings.bleed:
            signal += _bleed(self.settings.bleed, time_s)
        for upset in self.settings.upsets:
            signal += _upset(upset, time_s)
        return signal

    def noiseless(self, time_s: Array) -> Array:
        signal = self.baseline(time_s)
        for peak in self.peaks:
            signal += peak.at(time_s)
        if spikes := self.settings.spikes:
            begun = np.searchsorted(self.spike_times_s, time_s, side="right")
            over = np.searchsorted(self.spike_times_s + spikes.width_s, time_s, side="right")
            signal += spikes.height_uv * (begun - over)
        return signal

    def noise_source(self, chance: Chance) -> np.random.Generator:
        return np.random.default_rng((*self.seed, chance))

    def sample(self, time_s: Array, noise: np.random.Generator) -> Array:
        """What a converter reads. Each reading takes the next number from `noise`."""
        return self.noiseless(time_s) + self.settings.noise_uv * noise.standard_normal(time_s.size)


def inject(
    settings: GcSimulatorSettings,
    number: int,
    run_length_s: float,
    amounts: Mapping[str | None, float] | None = None,
    gain: float = 1.0,
) -> list[AnalogSignal]:
    """Every channel's signal in run `number`. `amounts` multiplies the peaks that it names."""
    response, retention = run_drift(settings.drift, settings.seed, number)
    response *= gain
    detected = {name: _detected(n, settings.nonlinearity) for name, n in (amounts or {}).items()}
    signals = []
    for slot, channel in enumerate(settings.channels, start=1):
        peaks = tuple(
            TruePeak(
                peak.name,
                peak.retention_time_s * retention,
                peak.height_uv * response * detected.get(peak.name, 1.0),
                peak.width_s,
                peak.tailing,
            )
            for peak in sorted(channel.peaks, key=lambda peak: peak.retention_time_s)
        )
        seed = (settings.seed, number, slot)
        spikes = channel.spikes.per_run if channel.spikes else 0
        times_s = np.random.default_rng((*seed, Chance.SPIKES)).uniform(0, run_length_s, spikes)
        signals.append(AnalogSignal(channel, peaks, np.sort(times_s), seed))
    return signals


def run_drift(drift: Drift, seed: int, number: int) -> tuple[float, float]:
    """The factors on response and on retention, which all channels of a run share."""
    swing = math.sin(2 * math.pi * (number - 1) / drift.period_runs)
    chance = np.random.default_rng((seed, number, 0, Chance.DRIFT))
    return (
        (1 + drift.response * swing) * chance.lognormal(sigma=drift.response_scatter),
        (1 + drift.retention * swing) * chance.lognormal(sigma=drift.retention_scatter),
    )


def _detected(amount: float, nonlinearity: float) -> float:
    """A detector that tends to saturate, as an ECD does. It gives 1 for an amount of 1."""
    return amount * (1 + nonlinearity) / (1 + nonlinearity * amount)


def _bleed(bleed: Bleed, time_s: Array) -> Array:
    progress: Array = np.clip((time_s - bleed.start_s) / bleed.rise_s, 0, 1)
    return bleed.height_uv * progress**2 * (3 - 2 * progress)


def _upset(upset: Upset, time_s: Array) -> Array:
    decays = (time_s - upset.time_s) / upset.decay_s
    return np.where(decays >= 0, upset.height_uv * np.exp(-np.abs(decays)), 0.0)
