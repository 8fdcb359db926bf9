"""How much acqd takes from one file. Readers ask here before they allocate.

docs/limits.md states these figures.
"""

import os
import stat
from pathlib import Path

import numpy as np

from acqd.errors import InputError
from acqd.trace import Array

MIB = 2**20
MAX_FILE_BYTES = 1024 * MIB  # an hour of profile spectra, as mzML, is a few hundred MiB
MAX_POINTS = 100_000_000  # of all channels or all spectra; a whole day at 200 Hz is 17 million
MAX_SCANS = 1_000_000  # an hour at 50 scans a second is 180,000
MAX_CHANNELS = 1_000  # a chromatograph has a few detectors, a diode array some hundred wavelengths
# Numbers past these are damage, not measurements, and their squares and sums would overflow.
MAX_VALUE = 1e30  # of a signal, an intensity or an m/z
MAX_TIME_S = 1e10  # leaves room for times counted from 1970
MIN_STEP_S = 1e-9

_SPLIT = "export a part of it"
_AGAIN = "check the units, or export the run again"


def check_size(size_bytes: int, max_bytes: int = MAX_FILE_BYTES) -> None:
    if size_bytes > max_bytes:
        limit = f"acqd's limit is {max_bytes / MIB:,g} MiB for such a file"
        raise InputError(f"it has {size_bytes:,} bytes, and {limit}; is it the right one?")


def check_points(count: int) -> None:
    """`count` is over all channels, or all spectra."""
    _check(count, MAX_POINTS, "points")


def check_scans(count: int) -> None:
    _check(count, MAX_SCANS, "scans")


def check_channels(count: int) -> None:
    _check(count, MAX_CHANNELS, "channels")


def check_values(values: Array, what: str) -> None:
    """Values that are not finite pass: they count as missing."""
    if (past := np.isfinite(values) & ((values > MAX_VALUE) | (values < -MAX_VALUE))).any():
        found = f"{what} is {values[past.argmax()]:g}"
        raise InputError(f"{found}, past acqd's limit of {MAX_VALUE:g}; {_AGAIN}")


def check_times(time_s: Array) -> None:
    """Of times that are known to rise."""
    if (past := ~(np.abs(time_s) <= MAX_TIME_S)).any():
        found = f"a time is {time_s[past.argmax()]:g} s"
        raise InputError(f"{found}, past acqd's limit of {MAX_TIME_S:g} s; {_AGAIN}")
    if (step_s := np.diff(time_s).min(initial=np.inf)) < MIN_STEP_S:
        found = f"two times are {step_s:g} s apart"
        raise InputError(f"{found}, below acqd's limit of {MIN_STEP_S:g} s; {_AGAIN}")


def _check(count: int, limit: int, things: str) -> None:
    if count > limit:
        raise InputError(f"it has {count:,} {things}, past acqd's limit of {limit:,}; {_SPLIT}")


def read_bytes(path: str | os.PathLike[str], max_bytes: int = MAX_FILE_BYTES) -> bytes:
    """As Path.read_bytes, with its OSErrors; but what might never end gets an InputError unread.

    The message leaves it to the caller to name the file.
    """
    status = Path(path).stat()  # without opening it: that alone can reset a serial instrument
    if not (stat.S_ISREG(status.st_mode) or stat.S_ISDIR(status.st_mode)):
        raise InputError("this is a device, pipe or socket; save its data in a file, and give that")
    check_size(status.st_size, max_bytes)
    with Path(path).open("rb") as file:
        return file.read(status.st_size)  # not what a writer adds meanwhile, which has no bound
