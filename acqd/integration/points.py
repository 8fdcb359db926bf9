"""The points that the detector still needs, numbered from the start of the run."""

from collections.abc import Generator
from typing import TypeAlias, TypeVar

import numpy as np

from acqd.trace import Array

T = TypeVar("T")
# The detector's steps are generators that pause where they need points that have yet to come.
# They cannot tell how the points were cut into blocks, so that never changes a result.
Waits: TypeAlias = Generator[None, None, T]


class Points:
    def __init__(self) -> None:
        self._rows = np.empty((2, 0))  # time and signal
        self._offset = 0  # number of the point in column 0
        self.first = 0  # of those kept
        self.count = 0
        self.ended = False
        self.fenced = False  # they end where the method says, so the last counts as baseline

    def append(self, time_s: Array, signal: Array) -> None:
        if self.count + len(time_s) - self._offset > self._rows.shape[1]:
            kept = self.rows(self.first, self.count)
            self._rows = np.empty((2, 2 * kept.shape[1] + len(time_s)))
            self._rows[:, : kept.shape[1]] = kept
            self._offset = self.first
        room = self.rows(self.count, self.count + len(time_s))
        room[0], room[1] = time_s, signal
        self.count += len(time_s)

    def forget(self, before: int) -> None:
        self.first = max(self.first, before)

    def rows(self, start: int, stop: int) -> Array:
        return self._rows[:, start - self._offset : stop - self._offset]

    def time(self, index: int) -> float:
        return self._rows.item(0, index - self._offset)

    def level(self, index: int) -> float:
        return self._rows.item(1, index - self._offset)

    def mean(self, start: int, stop: int) -> tuple[float, float]:
        """Mean time and level of some points."""
        time_s, level = np.add.reduce(self.rows(start, stop), axis=1).tolist()
        return time_s / (stop - start), level / (stop - start)

    def nearest(self, time_s: float, first: int, last: int) -> int:
        """The point closest to a time, from `first` to `last`."""
        return first + int(np.abs(self.rows(first, last + 1)[0] - time_s).argmin())

    def wait(self, count: int) -> Waits[bool]:
        """Pause until there are so many points; false if the trace ends first."""
        while self.count < count and not self.ended:
            yield
        return self.count >= count
