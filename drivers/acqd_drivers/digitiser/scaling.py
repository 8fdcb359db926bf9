"""From a digitiser's volts to a channel's points."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from acqd.instrument import Channel, Gap, Points
from acqd.trace import Array
from acqd_drivers.chromatograph import Chromatograph
from acqd_drivers.digitiser.settings import OutputSettings
from acqd_drivers.digitiser.stream import Samples, Sampling

FULL_SCALE_UV = 1e6  # so that a 1 V output reads in its own microvolts


class Scaling:
    """Bunches and scales. It does not filter, as the GC has done so before its output."""

    def __init__(
        self, gc: Chromatograph, sampling: Sampling, outputs: Sequence[OutputSettings]
    ) -> None:
        self.per_point = sampling.per_point
        self.sample_hz = gc.rate_hz * sampling.per_point
        self._gains = np.array([FULL_SCALE_UV / output.full_scale_v for output in outputs])
        # Points that are whole multiples of their channel's step are stored as small integers.
        self._steps = np.maximum(sampling.step_v * self._gains / sampling.per_point, gc.lsb)
        limits = np.minimum(sampling.limit_v * self._gains, FULL_SCALE_UV)
        self._clips = np.floor(limits / self._steps) * self._steps
        self.channels = tuple(
            Channel(output.name, gc.unit, gc.rate_hz, step, clip, sampling.time_estimated)
            for output, step, clip in zip(
                outputs, self._steps.tolist(), self._clips.tolist(), strict=True
            )
        )

    def points(self, volts: Array) -> Array:
        """A row for each whole bunch; NaN if it lacks a sample."""
        whole = len(volts) // self.per_point
        signal = np.clip(volts[: whole * self.per_point] * self._gains, -self._clips, self._clips)
        bunches = signal.reshape(whole, self.per_point, len(self.channels))
        points: Array = np.rint(bunches.mean(axis=1) / self._steps) * self._steps + 0.0
        # The mean would hide an overload that is shorter than a bunch.
        points = np.where(bunches.max(axis=1) >= self._clips, self._clips, points)
        return np.where(bunches.min(axis=1) <= -self._clips, -self._clips, points)

    def blocks(self, first: int, points: Array) -> Iterator[Points]:
        """Points from number `first` on, each timed at the centre of its samples."""
        numbers = first + np.arange(len(points))
        time_s = (numbers * self.per_point + (self.per_point - 1) / 2) / self.sample_hz
        if (kept := ~np.isnan(points[:, 0])).any():
            for channel, signal in zip(self.channels, points[kept].T, strict=True):
                yield Points(channel.name, time_s[kept], signal.copy())

    def gaps(self, first_sample: int, end_sample: int, reason: str) -> Iterator[Gap]:
        """Widened to whole points."""
        point_s = self.per_point / self.sample_hz
        start_s = first_sample // self.per_point * point_s
        end_s = math.ceil(end_sample / self.per_point) * point_s
        return (Gap(channel.name, start_s, end_s, reason) for channel in self.channels)


class RunPoints:
    """One run's samples as events. Lost samples keep their place, so later times stay true."""

    def __init__(self, scaling: Scaling) -> None:
        self._scaling = scaling
        self._unbunched: Array = np.empty((0, len(scaling.channels)))
        self._loss: tuple[int, str] | None = None  # its first sample, and its reason
        self.samples = 0

    def feed(self, samples: Samples) -> Iterator[Points | Gap]:
        if samples.lost is None:
            yield from self.close_gap()
        elif self._loss is None:
            self._loss = self.samples, samples.lost
        first = self.samples // self._scaling.per_point
        self.samples += len(samples.volts)
        volts = np.concatenate((self._unbunched, samples.volts))
        points = self._scaling.points(volts)
        self._unbunched = volts[len(points) * self._scaling.per_point :]
        yield from self._scaling.blocks(first, points)

    def close_gap(self) -> Iterator[Gap]:
        if self._loss:
            (first, reason), self._loss = self._loss, None
            yield from self._scaling.gaps(first, self.samples, reason)
