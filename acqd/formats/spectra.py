"""One spectrum as a table: a column of m/z, and one of intensities."""

import logging
import os

import numpy as np

from acqd.errors import InputError
from acqd.formats.content import opened
from acqd.formats.headings import names_mass, names_time
from acqd.formats.hints import NO_HINTS, Hints
from acqd.formats.limits import MAX_VALUE
from acqd.formats.ms_runs import ordered
from acqd.formats.table import Table, parse_table
from acqd.formats.text import decode
from acqd.formats.time_units import seconds_per_unit
from acqd.scans import Scans, Spectrum
from acqd.trace import Array

log = logging.getLogger(__name__)

# A clock's steps stay as they are; those of most mass analysers widen all along the axis.
STRETCHES = 8  # chance puts so many in rising order once in 40,000 times
WIDENING = 1.01  # from one stretch to the next: more than rounding or a clock's drift
FEWEST_STEPS = 4 * STRETCHES
# A profile has several points on a peak, at steps that change slowly.
PROFILE_STEP_MZ = 0.5  # centroids at unit resolution lie twice as far apart
PROFILE_STEP_SHARE = 2e-4  # of m/z: at high masses the peaks, and so the steps, are wider
PROFILE_STEP_CHANGE = 0.25  # leaves room for m/z that was rounded in print


def read_spectrum(path: str | os.PathLike[str], hints: Hints = NO_HINTS) -> Spectrum:
    """Read a two-column spectrum, with or without a header."""
    with opened(path) as content:
        if (text := decode(content)) is None:
            raise InputError("not a spectrum in two columns of text")
        table = parse_table(text, hints)
        if seconds_per_unit(table.header[0]) or any(map(names_time, table.header)):
            raise InputError(f"this is a chromatogram: its first column is {table.header[0]!r}")
        if table.doubt:
            log.warning("%s: %s", path, table.doubt)
        return as_spectrum(table)


def as_spectrum(table: Table) -> Spectrum:
    if len(table.header) != 2:
        raise InputError(f"a spectrum has two columns, m/z and intensity, not {len(table.header)}")
    if not (known := np.isfinite(table.values).all(axis=1)).all():
        raise InputError(f"{table.place(int(np.argmin(known)))}: a value is missing")
    mz, intensity = table.values.T.copy()
    if names_mass(table.header[1]) and not names_mass(table.header[0]):
        mz, intensity = intensity, mz
    scans = ordered(Scans.of([0.0], [Spectrum(mz, intensity)]))
    return Spectrum(scans.mz, scans.intensity, _is_profile(scans.mz))


def spaced_like_mass(axis: Array) -> bool:
    steps = np.diff(axis) if (np.abs(axis) <= MAX_VALUE).all() else np.empty(0)
    if steps.size < FEWEST_STEPS or axis[0] <= 0 or (steps <= 0).any():
        return False
    means = np.array([stretch.mean() for stretch in np.array_split(steps, STRETCHES)])
    return bool((means[1:] > WIDENING * means[:-1]).all())


def _is_profile(mz: Array) -> bool:
    steps = np.diff(mz)
    fine = steps < np.maximum(PROFILE_STEP_MZ, PROFILE_STEP_SHARE * mz[1:])
    steady = np.abs(np.diff(steps)) <= PROFILE_STEP_CHANGE * steps[1:]
    return bool(2 * np.count_nonzero(fine[1:] & steady) > steps.size)
