"""The traces of a compound's ions, kept for the time in which it may be sought."""

from collections.abc import Sequence

import numpy as np

from acqd.scans import Scans
from acqd.trace import Array


class IonTraces:
    def __init__(self, ions: Sequence[float], start_s: float, end_s: float) -> None:
        self._ions, self._start_s, self._end_s = list(ions), start_s, end_s
        self._parts = [np.empty((1 + len(ions), 0))]  # time, then a row for each ion

    def feed(self, scans: Scans) -> None:
        first, stop = scans.time_s.searchsorted((self._start_s, self._end_s)).tolist()
        if first < stop:
            inside = scans[first:stop]
            self._parts.append(np.stack([inside.time_s, *map(inside.ion, self._ions)]))

    def between(self, mz: float, start_s: float, end_s: float) -> tuple[Array, Array]:
        rows = np.hstack(self._parts)
        self._parts = [rows]
        first, stop = rows[0].searchsorted((start_s, end_s))
        return rows[0, first:stop], rows[1 + self._ions.index(mz), first:stop]
