"""A fixed store of the latest points: one writer that never waits, and any number of readers."""

from typing import NamedTuple

import numpy as np

from acqd.scans import Scans
from acqd.trace import Array


class Block(NamedTuple):
    time_s: Array
    signal: Array
    lost: int  # points overwritten before the reader came, all just before this block
    scans: Scans | None = None  # of a mass spectrometer; the signal is then their TIC


class RingBuffer:
    """The writer and its readers belong to one thread. Blocks are copies and may leave it."""

    def __init__(self, capacity: int) -> None:
        if capacity < 1:
            raise ValueError(f"capacity is {capacity}; it should be at least 1")
        self.capacity = capacity
        self.written = 0
        self._points = np.empty((2, capacity))

    def write(self, time_s: Array, signal: Array) -> None:
        count = len(time_s)
        kept = min(count, self.capacity)
        start = (self.written + count - kept) % self.capacity
        before_wrap = min(kept, self.capacity - start)
        if before_wrap == count:  # nearly always, and at half the cost
            self._points[0, start : start + count] = time_s
            self._points[1, start : start + count] = signal
        else:
            for row, values in zip(self._points, (time_s, signal), strict=True):
                latest = values[count - kept :]
                row[start : start + before_wrap] = latest[:before_wrap]
                row[: kept - before_wrap] = latest[before_wrap:]
        self.written += count

    def reader(self) -> "Reader":
        """A reader that starts at the oldest point still held."""
        return Reader(self)

    @property
    def oldest(self) -> int:
        """The number of the oldest point still held, counted from the first ever written."""
        return max(0, self.written - self.capacity)

    @property
    def held_bytes(self) -> int:
        return self._points[:, : self.written].nbytes

    def is_half_full(self, first: int) -> bool:
        """Whether the points from number `first` on take more than half of the room."""
        return self.written - first > self.capacity // 2

    def block(self, first: int, lost: int) -> Block:
        """The points from number `first` on, which are still held."""
        time_s, signal = self.copy(first, self.written - first)
        return Block(time_s, signal, lost)

    def copy(self, first: int, count: int) -> Array:
        """The times and the signal, as two rows, of `count` held points from number `first`."""
        start = first % self.capacity
        wrapped = max(0, start + count - self.capacity)
        head = self._points[:, start : start + count]
        return np.hstack((head, self._points[:, :wrapped])) if wrapped else head.copy()


class Reader:
    def __init__(self, ring: RingBuffer) -> None:
        self.lost = 0  # in all
        self._ring = ring
        self._position = ring.oldest

    @property
    def behind(self) -> int:
        """Points written since the last read. Beyond the ring's capacity, the oldest are lost."""
        return self._ring.written - self._position

    @property
    def is_pressed(self) -> bool:
        """True once what it has not read fills half of the ring."""
        return self._ring.is_half_full(self._position)

    def read(self) -> Block:
        """All the points that this reader has not had."""
        lost = max(0, self._ring.oldest - self._position)
        block = self._ring.block(self._position + lost, lost)
        self._position = self._ring.written
        self.lost += lost
        return block
