"""Starts that are aligned to a wall clock which may step."""

import math

# Later than this, the clock has stepped over the slot, and a run would be out of line.
LATE_LIMIT_S = 2.0


class Slots:
    """Reads no clock itself: `wall_s` counts from 1970 UTC, and `steady_s` never steps."""

    def __init__(self) -> None:
        self.due_s: float | None = None  # the wall time that is being waited for
        self._taken_s = -math.inf

    def forget(self) -> None:
        self.due_s = None

    def wait_s(self, every_s: float, offset_s: float, wall_s: float, steady_s: float) -> float:
        """The time to the next start. Zero takes the slot, so ask again only for the next run."""
        if self.due_s is None or not -LATE_LIMIT_S <= self.due_s - wall_s <= every_s:
            # Half a period must really pass, or a step would bring the same slot round again.
            earliest_s = wall_s + max(self._taken_s + every_s / 2 - steady_s, 0.0)
            self.due_s = math.ceil((earliest_s - offset_s) / every_s) * every_s + offset_s
        if wall_s < self.due_s:
            return self.due_s - wall_s
        too_soon = steady_s < self._taken_s + every_s / 2
        self.due_s = None
        if too_soon:
            return self.wait_s(every_s, offset_s, wall_s, steady_s)
        self._taken_s = steady_s
        return 0.0
