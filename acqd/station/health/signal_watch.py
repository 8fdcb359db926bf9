"""Whether a channel's signal is flat or clipped, judged from its blocks as they pass."""

from collections.abc import Sequence

import numpy as np

from acqd.instrument import Channel
from acqd.integration.marks import CLIP_TOLERANCE, FLAT_POINTS
from acqd.integration.results import Integration
from acqd.trace import Array

FEWEST_POINTS = 16  # fewer can be equal by chance
NOISY = 0.15  # of its points are turns: two thirds in white noise, next to none on a peak
FROZEN_S, FROZEN_POINTS = 30.0, 100  # noise never rests for so long, and for so many points
SATURATED = 0.1  # of a run's points; more than a solvent peak keeps at the limit


class SignalWatch:
    def __init__(self, channel: Channel, segments_s: Sequence[float] = ()) -> None:
        self._channel = channel
        self._segments_s = segments_s
        self._lit_segment = -1  # the latest in which a scan had ions
        self._points = self._turns = self._clipped = 0
        self._level = self._last_s = self._direction = 0.0
        self._moved_s, self._moved_point = 0.0, 0  # where the level was first reached

    def feed(self, time_s: Array, signal: Array) -> None:
        if self._channel.scans:
            time_s, signal = self._with_filament_on(time_s, signal)
        finite = np.isfinite(signal)
        if not finite.all():
            time_s, signal = time_s[finite], signal[finite]
        if not len(signal):
            return
        before = self._level if self._points else signal.item(0)
        steps = signal - np.concatenate(([before], signal[:-1]))
        (changes,) = np.nonzero(steps)
        if len(changes):
            directions = np.concatenate(([self._direction], np.sign(steps[changes])))
            self._turns += int(np.count_nonzero(directions[1:] != directions[:-1]))
            self._direction = directions.item(-1)
            self._moved_s = time_s.item(changes[-1])
            self._moved_point = self._points + changes.item(-1)
        # An ion saturates by itself, which its peak is marked with. Their sum may pass the limit.
        if (limit := self._channel.clip_level) and not self._channel.scans:
            at_limit = np.abs(signal) >= abs(limit) * (1 - CLIP_TOLERANCE)
            self._clipped += int(np.count_nonzero(at_limit))
        self._points += len(signal)
        self._level, self._last_s = signal.item(-1), time_s.item(-1)

    def _with_filament_on(self, time_s: Array, tic: Array) -> tuple[Array, Array]:
        """Without the empty scans that open a segment, as in a filament delay."""
        segments = np.searchsorted(self._segments_s, time_s, side="right")
        lit = np.maximum.accumulate(np.where(tic != 0, segments, self._lit_segment))
        self._lit_segment = int(lit.max(initial=self._lit_segment))
        return time_s[lit == segments], tic[lit == segments]

    def flat(self) -> str | None:
        name = self._channel.name
        level = f"{self._level:g} {self._channel.unit or ''}".strip()
        if not self._points:
            return f"{name} gave no {'ions' if self._channel.scans else 'values'}"
        if not self._turns:
            return f"{name} stayed at {level}" if self._points >= FEWEST_POINTS else None
        frozen = (
            self._turns > NOISY * self._moved_point
            and self._last_s - self._moved_s >= FROZEN_S
            and self._points - self._moved_point >= FROZEN_POINTS
        )
        return f"{name} stayed at {level} from {self._moved_s:.0f} s on" if frozen else None

    def clipped(self, result: Integration | None) -> str | None:
        """Where the method names compounds, another peak (solvent, oxygen) may be off scale."""
        name = self._channel.name
        selective = bool(result and result.method.compounds)
        peaks = [
            peak.name or f"the peak at {peak.retention_time_s:.1f} s"
            for peak in (result.peaks if result else ())
            if "clipped" in peak.marks and (peak.name or not selective)
        ]
        if peaks:
            more = f" and {len(peaks) - 1} more" if len(peaks) > 1 else ""
            return f"{name} is clipped in {peaks[0]}{more}"
        if self._clipped >= max(FLAT_POINTS, SATURATED * self._points if selective else 0):
            return f"{name} was at its limit for {self._clipped} of {self._points} points"
        return None
