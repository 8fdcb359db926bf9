"""ANDI-MS: runs of centroid or profile spectra, and libraries."""

import numpy as np
from numpy.typing import NDArray

from acqd.errors import InputError
from acqd.formats import limits
from acqd.formats.ms_runs import ms_run, ordered
from acqd.formats.netcdf import ANDI_MISSING, Dataset
from acqd.formats.time_units import seconds_per_unit
from acqd.scans import Scans
from acqd.trace import Array, Recording

TIMES = "scan_acquisition_time"
MASSES, INTENSITIES = "mass_values", "intensity_values"
REQUIRED = (MASSES, INTENSITIES, "scan_index", "point_count")


def read_andi_ms(dataset: Dataset) -> Recording:
    if absent := [name for name in REQUIRED if name not in dataset.variables]:
        raise InputError(f"this ANDI-MS file has no {absent[0]}; export it again with its spectra")
    limits.check_scans(np.size(dataset.variables["scan_index"].data))
    mz, intensity = dataset.scaled(MASSES), dataset.scaled(INTENSITIES)
    if mz.size != intensity.size:
        raise InputError(f"it has {mz.size} {MASSES} for {intensity.size} {INTENSITIES}")
    starts, points = _layout(dataset, mz.size)
    kind = (dataset.text("experiment_type") or "").lower()
    timed = "library" not in kind
    count = starts.size - 1
    time_s = _time_s(dataset, count) if timed else np.arange(count, dtype=np.float64)
    return ms_run(
        ordered(Scans(time_s, starts, mz[points], intensity[points], "continuum" in kind)),
        unit=dataset.text("units", of=INTENSITIES),
        started=dataset.stamp("experiment_date_time_stamp"),
        sample=dataset.text("sample_name") or dataset.text("experiment_title"),
        timed=timed,
    )


def _layout(dataset: Dataset, held: int) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Where each scan starts, and the file's points that belong to scans: flags may lie between."""
    first, count = dataset.series("scan_index"), dataset.series("point_count")
    if first.size != count.size:
        raise InputError(f"scan_index has {first.size} scans, but point_count has {count.size}")
    first[count == 0] = 0  # an empty scan need not point anywhere
    fits = (first >= 0) & (count >= 0) & (first + count <= held) & (np.cumsum(count) <= held)
    if not fits.all():
        cause = f"scan {np.argmin(fits) + 1} claims points beyond the {held} that the file holds"
        raise InputError(f"{cause}; copy or export it again")
    counts = count.astype(np.int64)
    starts = np.append(0, np.cumsum(counts))
    return starts, np.arange(starts[-1]) + np.repeat(first.astype(np.int64) - starts[:-1], counts)


def _time_s(dataset: Dataset, scans: int) -> Array:
    if TIMES not in dataset.variables:
        raise InputError(f"it is not a library, yet has no {TIMES}; export it again")
    time = dataset.series(TIMES)
    if time.size != scans:
        raise InputError(f"{TIMES} has {time.size} times for {scans} scans")
    unit = dataset.text("units", of=TIMES) or "seconds"
    if (seconds := seconds_per_unit(unit)) is None:
        raise InputError(f"{TIMES} is in {unit!r}; acqd takes seconds, minutes, hours or ms")
    with np.errstate(over="ignore"):  # what is not finite is refused later, by its scan's number
        return np.where(time == ANDI_MISSING, np.nan, time * seconds)
