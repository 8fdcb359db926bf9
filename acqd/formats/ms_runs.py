"""What every reader of spectra checks before its scans become a recording."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime

import numpy as np

from acqd.errors import InputError
from acqd.formats import limits
from acqd.formats.points import check_time
from acqd.scans import TIC, Scans
from acqd.trace import Recording, Trace


def ordered(scans: Scans) -> Scans:
    """Make m/z rise within each scan. Points that were rounded to the same m/z are added up."""
    if not (known := np.isfinite(scans.mz) & np.isfinite(scans.intensity)).all():
        number = np.searchsorted(scans.starts, np.argmin(known), "right")
        raise InputError(f"scan {number}: an m/z or an intensity is missing; export the run again")
    limits.check_values(scans.mz, "an m/z")
    limits.check_values(scans.intensity, "an intensity")
    first = np.zeros(scans.mz.size + 1, bool)
    first[scans.starts] = True
    if (first[1:-1] | (scans.mz[1:] > scans.mz[:-1])).all():
        return scans
    order = np.lexsort((scans.mz, np.repeat(np.arange(len(scans)), np.diff(scans.starts))))
    mz = scans.mz[order]
    kept = np.flatnonzero(first[:-1] | (np.diff(mz, prepend=np.nan) != 0))
    intensity = np.add.reduceat(scans.intensity[order], kept)
    starts = np.searchsorted(kept, scans.starts)
    return replace(scans, starts=starts, mz=mz[kept], intensity=intensity)


def ms_run(
    scans: Scans,
    *,
    unit: str | None = None,
    started: datetime | None = None,
    sample: str | None = None,
    segments_s: tuple[float, ...] = (),
    timed: bool = True,
    details: Mapping[str, str | float | None] | None = None,
) -> Recording:
    if not len(scans):
        raise InputError("it has no scans")
    limits.check_scans(len(scans))
    limits.check_points(scans.mz.size)
    check_time(scans.time_s, lambda index: f"scan {index + 1}")
    limits.check_times(scans.time_s)
    tic = Trace(scans.time_s, scans.tic(), TIC, unit)
    known = {name: value for name, value in (details or {}).items() if value is not None}
    return Recording((tic,), started, sample, scans, segments_s, timed, known)
