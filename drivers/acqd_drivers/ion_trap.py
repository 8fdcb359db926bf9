"""What an ion-trap driver tells its link about the instrument."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

ScanType: TypeAlias = Literal["full", "sis", "microsis", "ms/ms"]

UNIT = "counts"
ENTRY_ROUNDING_S = 0.005  # scan times are entered and shown in hundredths of a second


@dataclass(frozen=True)
class Timing:
    """How long a scan takes in one segment."""

    microscan_s: float  # with the longest ionisation, as on the baseline
    ionisation_s: float  # the part of that which shortens as the trap fills faster
    transfer_s: float  # once for each scan

    def scan_s(self, microscans: int) -> float:
        return self.transfer_s + microscans * self.microscan_s

    def microscans_in(self, scan_s: float) -> int:
        return math.floor((scan_s + ENTRY_ROUNDING_S - self.transfer_s) / self.microscan_s)


@dataclass(frozen=True)
class Segment:
    """A part of the run in which the trap scans in one way."""

    start_s: float
    end_s: float
    scan_type: ScanType
    mass_range: tuple[int, int]  # both ends included
    ions: tuple[int, ...]  # those that are isolated; for MS/MS, the precursor
    timing: Timing
    microscans: int  # in a scan of the baseline
    scan_s: float  # of such a scan
    by_time: bool  # under a peak the count rises; otherwise the scan rate does
    filament: bool = True


@dataclass(frozen=True)
class IonTrap:
    name: str  # such as "Varian 240"
    segments: tuple[Segment, ...]  # end to end from the injection, the filament delay first
    stabilisation_s: float
    method_keys: tuple[str, ...]  # those that the station file set, for a link that cannot obey

    @property
    def run_length_s(self) -> float:
        return self.segments[-1].end_s

    @property
    def rate_hz(self) -> float:
        """Scans a second on the baseline of the fastest segment."""
        return 1 / min(segment.scan_s for segment in self.segments)
