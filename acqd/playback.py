"""A recording as a source: one run, paced or at full speed."""

from collections.abc import AsyncGenerator, Iterator, Sequence
from dataclasses import replace

import numpy as np

from acqd.instrument import Channel, Event, Phase, Points, RunRequest, Spectra, Started
from acqd.pacing import MAX_BLOCK_POINTS, Pacer
from acqd.scans import Scans
from acqd.trace import Recording, Trace

# A trace of under two points has no rate, and any will size its ring buffer.
FALLBACK_RATE_HZ = 1.0


class Playback:
    """Gives points or scans unaltered. `speed` is times real time, or None for full speed.

    `monitor` holds the run's noise-monitor points; without any there is no monitoring phase.
    `channels` describes the traces where more is known of them than they say themselves.
    """

    def __init__(
        self,
        recording: Recording,
        speed: float | None,
        monitor: Sequence[Trace] = (),
        channels: Sequence[Channel] | None = None,
    ) -> None:
        self._recording = recording
        self._speed = speed
        self._monitor = [trace for trace in monitor if trace.time_s.size]
        first, *others = channels or map(_describe, recording.traces)
        self.channels: Sequence[Channel] = (
            replace(first, scans=recording.scans is not None),
            *others,
        )
        self.can_wait = speed is None
        self.exhausted = False

    async def open(self) -> None:
        """The recording is already in memory."""

    async def close(self) -> None:
        """Nothing is held open."""

    async def run(self, request: RunRequest) -> AsyncGenerator[Event, None]:
        if self._monitor:
            yield Phase.MONITORING
            pacer = self._pacer(self._monitor)
            for due_s, points in _blocks(self._monitor, pacer.block_s):
                await pacer.until(due_s)
                yield points
        yield Phase.READY
        await request.permission()
        self.exhausted = True
        yield Phase.RUNNING
        recording = self._recording
        yield Started(recording.started, recording.sample, recording.segments_s, recording.identity)
        pacer = self._pacer(recording.traces)
        for due_s, points in _blocks(recording.traces, pacer.block_s):
            await pacer.until(due_s)
            if recording.scans is not None and points.channel == self.channels[0].name:
                yield _spectra(points, recording.scans)
            else:
                yield points
        yield Phase.ENDED

    def _pacer(self, traces: Sequence[Trace]) -> Pacer:
        """Starts at the first point, so that a trace that starts late does not keep us waiting."""
        firsts_s = (float(trace.time_s[0]) for trace in traces if trace.time_s.size)
        return Pacer(self._speed, min(firsts_s, default=0.0))


def _describe(trace: Trace) -> Channel:
    steps_s = np.diff(trace.time_s)
    rate_hz = 1 / float(np.median(steps_s)) if steps_s.size else FALLBACK_RATE_HZ
    return Channel(trace.channel, trace.unit, rate_hz)


def _spectra(tic: Points, scans: Scans) -> Spectra:
    first = int(np.searchsorted(scans.time_s, tic.time_s[0]))
    return Spectra(tic.channel, scans[first : first + len(tic.time_s)])


def _blocks(traces: Sequence[Trace], span_s: float) -> Iterator[tuple[float, Points]]:
    """Cut the traces side by side. Each block comes with the time of its last point."""
    sent = dict.fromkeys(traces, 0)
    while rest := {
        t: t.time_s[n : n + MAX_BLOCK_POINTS] for t, n in sent.items() if n < t.time_s.size
    }:
        edge_s = min(min(time_s[0] + span_s, time_s[-1]) for time_s in rest.values())
        for trace, time_s in rest.items():
            if count := int(np.searchsorted(time_s, edge_s, side="right")):
                signal = trace.signal[sent[trace] : sent[trace] + count]
                sent[trace] += count
                yield float(time_s[count - 1]), Points(trace.channel, time_s[:count], signal)
