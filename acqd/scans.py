"""What a mass spectrometer recorded: a spectrum for each scan."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from acqd.trace import Array

TIC = "tic"  # the channel of a mass spectrometer's run
ION_REACH_MZ = 0.5  # at unit resolution, an ion is all that lies this near


@dataclass(frozen=True, eq=False)
class Spectrum:
    mz: "Array"  # rising
    intensity: "Array"
    profile: bool = False  # a sampled curve, rather than one centroid for each ion


@dataclass(frozen=True, eq=False)
class Scans:
    """Spectra end to end: scan i has `mz[starts[i]:starts[i + 1]]`, and may be empty."""

    time_s: "Array"  # rises strictly, in uneven steps
    starts: NDArray[np.int64]  # from 0, and one longer than `time_s`
    mz: "Array"  # rises within a scan
    intensity: "Array"
    profile: bool = False

    @classmethod
    def of(cls, time_s: "Array | Sequence[float]", spectra: Sequence[Spectrum]) -> Self:
        return cls(
            np.asarray(time_s, float),
            np.cumsum([0, *(len(each.mz) for each in spectra)]),
            np.concatenate([np.empty(0), *(each.mz for each in spectra)]),
            np.concatenate([np.empty(0), *(each.intensity for each in spectra)]),
            any(each.profile for each in spectra),
        )

    @classmethod
    def joined(cls, parts: Sequence["Scans"]) -> Self:
        return cls(
            np.concatenate([np.empty(0), *(part.time_s for part in parts)]),
            np.cumsum(np.concatenate([[0], *(np.diff(part.starts) for part in parts)])),
            np.concatenate([np.empty(0), *(part.mz for part in parts)]),
            np.concatenate([np.empty(0), *(part.intensity for part in parts)]),
            any(part.profile for part in parts),
        )

    def __len__(self) -> int:
        return len(self.time_s)

    def __getitem__(self, scans: slice) -> "Scans":
        """Consecutive scans. They share their points with these."""
        first, end, _ = scans.indices(len(self))
        starts = self.starts[first : max(first, end) + 1]
        points = slice(starts[0], starts[-1])
        mz, intensity = self.mz[points], self.intensity[points]
        return Scans(self.time_s[first:end], starts - starts[0], mz, intensity, self.profile)

    def spectrum(self, index: int) -> Spectrum:
        """The spectrum of one scan, counted from 0."""
        index = range(len(self))[index]
        points = slice(self.starts[index], self.starts[index + 1])
        return Spectrum(self.mz[points], self.intensity[points], self.profile)

    def tic(self) -> "Array":
        return self._sums(self.intensity)

    def ion(self, mz: float, reach_mz: float = ION_REACH_MZ) -> "Array":
        """The trace of one ion. A point halfway between two masses counts for the higher."""
        inside = (self.mz >= mz - reach_mz) & (self.mz < mz + reach_mz)
        return self._sums(np.where(inside, self.intensity, 0.0))

    def _sums(self, values: "Array") -> "Array":
        sums = np.zeros(len(self))
        filled = np.diff(self.starts) > 0
        sums[filled] = np.add.reduceat(values, self.starts[:-1][filled])
        return sums
