"""One ChemStation file. rainbow-api decodes it, once its header is known to fit its size."""

import importlib
import logging
import math
import struct
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from acqd.errors import InputError
from acqd.formats import limits
from acqd.formats.errors import Incomplete
from acqd.formats.ms_runs import ms_run
from acqd.formats.points import check_time, without_missing
from acqd.formats.text import decode
from acqd.scans import Scans
from acqd.trace import Array, Recording, Trace

log = logging.getLogger(__name__)

# A .ch file begins with its version. Each has its own type for the first and last time, in ms.
_SPAN_TYPES = {b"\x03179": ">ff", b"\x03181": ">ff", b"\x03130": ">ii", b"\x0230": ">ii"}
CH_SIGNATURES = tuple(_SPAN_TYPES)
MS_SIGNATURE = b"\x012\0\0"
HEADER_BYTES, SECTOR_BYTES, PLAIN_DATA_AT = 512, 512, 0x1800
SAMPLE_AT, DIRECTORY_AT, COUNT_AT, SPAN_AT, GC_SCANS_AT = 0x18, 0x104, 0x116, 0x11A, 0x142
MZ_STEP = 0.05  # as m/z is stored, so that bins of this width merge nothing
ROUND_WITHIN = 1e-6  # times are 32-bit floats; one point lost of a million shows beyond this
AGAIN = "copy it again, or export the run as ANDI/AIA"


def read_ch(content: bytes, path: Path) -> Recording:
    _require(content, HEADER_BYTES)
    if plain := content.startswith(b"\x03179"):  # 8 bytes a point; the others hold differences
        _check_plain(content)
    limits.check_points(len(content) // (8 if plain else 2))
    file = _decoded("parse_ch", path)
    signal = np.asarray(file.data[:, 0], np.float64)
    span_type = next(kind for mark, kind in _SPAN_TYPES.items() if content.startswith(mark))
    first_ms, last_ms = struct.unpack_from(span_type, content, SPAN_AT)
    if not -math.inf < first_ms < last_ms < math.inf:
        raise InputError(f"its header says that it runs from {first_ms} to {last_ms} ms; {AGAIN}")
    time_s = np.linspace(first_ms, last_ms, signal.size, dtype=np.float64) / 1000
    check_time(time_s, lambda index: f"point {index + 1}")
    trace = Trace(time_s, signal, path.stem, file.metadata.get("unit") or None)
    trace = without_missing(trace, str(path))
    if plain and not _is_round(step_s := float(time_s[1] - time_s[0])):
        log.warning("%s: its rate is an odd %.7g Hz; was the file cut short?", path, 1 / step_s)
    return Recording((trace,), sample=file.metadata.get("notebook") or None, details=_details(file))


def read_ms(content: bytes, path: Path) -> Recording:
    """The trace is the TIC as the instrument stored it, before it rounded and clipped the ions."""
    directory = _directory(content)
    masses = _decoded("parse_ms", path, bin_width=MZ_STEP, display_precision=2, labels_only=True)
    limits.check_points(len(directory) * masses.ylabels.size)  # rainbow-api fills the whole grid
    file = _decoded("parse_ms", path, bin_width=MZ_STEP, display_precision=2)
    if not np.array_equal(np.rint(file.xlabels * 60_000), directory[:, 1]):
        raise InputError(f"its scans and their directory disagree; {AGAIN}")
    scan, column = np.nonzero(file.data)
    scans = Scans(
        directory[:, 1] / 1000,
        np.searchsorted(scan, np.arange(len(directory) + 1)),
        np.asarray(file.ylabels, np.float64)[column],
        file.data[scan, column].astype(np.float64),
    )
    sample = decode(content[SAMPLE_AT + 1 :][: content[SAMPLE_AT]]) or ""
    run = ms_run(scans, unit="counts", sample=sample.strip() or None, details=_details(file))
    stored_tic: Array = directory[:, 2].astype(np.float64)
    return replace(run, traces=(replace(run.traces[0], signal=stored_tic),))


def _directory(content: bytes) -> NDArray[np.uint32]:
    """A row for each scan: where it lies, its time in ms, and its TIC."""
    _require(content, HEADER_BYTES)
    liquid = content.startswith(b"MSD Spectral File", 5)
    layout, at = (">I", COUNT_AT) if liquid else ("<H", GC_SCANS_AT)
    [count] = struct.unpack_from(layout, content, at)
    limits.check_scans(count)
    [word] = struct.unpack_from(">I", content, DIRECTORY_AT)  # of 16 bits, counted from 1
    if not (count and word):
        raise Incomplete(f"it has no scans, or is still being written; {AGAIN}")
    _require(content, 2 * (word - 1) + 12 * count)
    return np.frombuffer(content, ">u4", 3 * count, 2 * (word - 1)).reshape(count, 3)


def _check_plain(content: bytes) -> None:
    """Points are spread over the header's span of time, so a cut would stretch the run."""
    points, rest = divmod(len(content) - PLAIN_DATA_AT, 8)
    _require(content, PLAIN_DATA_AT + 8 * max(2, points + bool(rest)))
    [count] = struct.unpack_from(">I", content, COUNT_AT)  # of points, or else of sectors
    if count != points:
        _require(content, (count - 1) * SECTOR_BYTES)


def _require(content: bytes, size_bytes: int) -> None:
    if len(content) < size_bytes:
        raise Incomplete(f"it is truncated, at {len(content):,} of {size_bytes:,} bytes; {AGAIN}")


def _is_round(step_s: float) -> bool:
    return any(abs(float(f"{x:.3g}") / x - 1) < ROUND_WITHIN for x in (step_s, 1 / step_s))


def _details(file: Any) -> dict[str, str | float]:
    return {key: file.metadata[key] for key in ("date", "method") if file.metadata.get(key)}


def _decoded(parser: str, path: Path, **options: object) -> Any:
    try:
        rainbow = importlib.import_module("rainbow.agilent.chemstation")
    except ImportError as error:
        raise InputError(
            "ChemStation files need the optional package rainbow-api; "
            "in acqd's checkout, run: pip install '.[chemstation]'"
        ) from error
    try:
        with np.errstate(all="ignore"):  # what is not finite is dealt with afterwards
            file = getattr(rainbow, parser)(str(path), **options)
    except Exception as error:  # rainbow-api has no error of its own
        raise InputError(f"rainbow-api cannot decode it ({error}); {AGAIN}") from error
    if file is None:
        raise InputError(f"it has no points; {AGAIN}")
    return file
