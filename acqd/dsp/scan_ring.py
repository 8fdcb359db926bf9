"""A ring buffer of whole spectra, bounded both in scans and in their ions."""

from collections.abc import Iterator

import numpy as np

from acqd.dsp.ring_buffer import Block, RingBuffer
from acqd.scans import Scans


class ScanRing(RingBuffer):
    """Its points are the TIC. A scan is lost whole, as soon as one of its ions is overwritten."""

    def __init__(self, capacity: int, ion_capacity: int) -> None:
        super().__init__(capacity)
        self._ions = RingBuffer(ion_capacity)  # mass and intensity
        self._extents = RingBuffer(capacity)  # of each scan, as numbers of ions
        self._oldest = 0
        self._profile = False

    def write_scans(self, scans: Scans) -> None:
        starts = (scans.starts + self._ions.written).astype(float)
        self.write(scans.time_s, scans.tic())
        self._extents.write(starts[:-1], starts[1:])
        self._ions.write(scans.mz, scans.intensity)
        self._profile |= scans.profile
        self._oldest = max(self._oldest, self._extents.oldest)
        while self._first_ion(self._oldest) < self._ions.oldest:
            self._oldest += 1

    @property
    def oldest(self) -> int:
        return self._oldest

    @property
    def held_bytes(self) -> int:
        return super().held_bytes + self._extents.held_bytes + self._ions.held_bytes

    def is_half_full(self, first: int) -> bool:
        if first < self._oldest or super().is_half_full(first):
            return True
        return self._ions.is_half_full(self._first_ion(first))

    def block(self, first: int, lost: int) -> Block:
        time_s, tic, *_ = super().block(first, lost)
        first_ion = self._first_ion(first)
        ends = self._extents.copy(first, len(time_s))[1].astype(np.int64) - first_ion
        mz, intensity = self._ions.copy(first_ion, self._ions.written - first_ion)
        scans = Scans(time_s, np.concatenate(([0], ends)), mz, intensity, self._profile)
        return Block(time_s, tic, lost, scans)

    def _first_ion(self, scan: int) -> int:
        if scan == self.written:
            return self._ions.written
        return int(self._extents.copy(scan, 1)[0, 0])


def pieces(scans: Scans, most_scans: int, most_ions: int) -> Iterator[Scans]:
    """Cut between scans. A scan of more than `most_ions` is a piece by itself."""
    first = 0
    while first < len(scans):
        fitting = int(np.searchsorted(scans.starts, scans.starts[first] + most_ions, "right")) - 1
        end = max(first + 1, min(fitting, first + most_scans))
        yield scans[first:end]
        first = end
