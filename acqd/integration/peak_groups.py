"""Report the peaks of a stretch of time as one."""

from collections import deque

from acqd.integration.events import TimedEvent
from acqd.integration.results import Peak


class PeakGroups:
    """A group takes the place of its first member, and later peaks wait behind it."""

    def __init__(self, events: list[TimedEvent]) -> None:
        self._windows_s = sorted((event.start_s, event.end_s or 0.0) for event in events)
        self._members: dict[tuple[float, float], list[Peak]] = {}
        self._queue: deque[Peak | tuple[float, float]] = deque()

    def add(self, peak: Peak) -> None:
        for window_s in self._windows_s:
            if window_s[0] <= peak.retention_time_s < window_s[1]:
                if window_s not in self._members:
                    self._queue.append(window_s)
                self._members.setdefault(window_s, []).append(peak)
                return
        self._queue.append(peak)

    def release(self, settled_s: float) -> list[Peak]:
        """What is complete, given that every peak before `settled_s` has been added."""
        peaks = []
        while self._queue:
            item = self._queue[0]
            if isinstance(item, Peak):
                peaks.append(item)
            elif item[1] <= settled_s:
                peaks.append(_joined(self._members.pop(item)))
            else:
                break
            self._queue.popleft()
        return peaks


def _joined(members: list[Peak]) -> Peak:
    """The tallest member, with the area, the extent and the marks of them all."""
    first = min(members, key=lambda peak: peak.start_s)
    last = max(members, key=lambda peak: peak.end_s)
    return max(members, key=lambda peak: abs(peak.height))._replace(
        start_s=first.start_s,
        end_s=last.end_s,
        area=sum(peak.area for peak in members),
        code="GR",
        baseline_start=first.baseline_start,
        baseline_end=last.baseline_end,
        marks=tuple(dict.fromkeys(mark for peak in members for mark in peak.marks)),
    )
