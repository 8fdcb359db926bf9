"""Varian .RUN: a chromatogram, as the Star workstation saves it."""

import math

import numpy as np

from acqd.formats import limits
from acqd.formats.points import without_missing
from acqd.formats.varian_sections import damaged, parse_sections, text_at, unknown, unpack
from acqd.trace import Recording, Trace

VERSION = 0x0320
# The Detector section, as matched to Star's own AIA export of the same run: conversions a point,
# conversions a second, the run's length in minutes, and stored counts for each unit of signal.
_DETECTOR = "<32xHf4xf238xf"
_MODULE_AT, _DETECTOR_AT, _UNIT_AT = 46, 332, 372
_NAME_BYTES = 20
_POINT = np.dtype([("bunch", "<i4"), ("counts", "<i4")])
MICRO = 1e6  # the only scale that has been compared with an export
LENGTH_SLACK_POINTS = 2  # the length is a 32-bit float, and may or may not count the last point


def read_run(content: bytes, source: str) -> Recording:
    sections = parse_sections(content, VERSION)
    started = sections.injected()
    raw, detector = sections.one("RawData"), sections.one("Detector")
    bunch, rate_hz, length_min, scale = unpack(_DETECTOR, detector, "Detector")
    if len(raw) % _POINT.itemsize:
        raise damaged("its RawData end within a point")
    points = np.frombuffer(raw, _POINT)
    limits.check_points(points.size)
    if not (bunch and 0 < rate_hz < math.inf) or (points["bunch"] != bunch).any():
        raise unknown("it has no single data rate")
    step_s = bunch / rate_hz
    if not abs(length_min * 60 / step_s - points.size) <= LENGTH_SLACK_POINTS:
        raise unknown(f"{points.size} points {step_s:g} s apart do not make {length_min:g} min")
    if scale != MICRO:
        raise unknown(f"its signal is scaled by {scale:g}")
    names = (text_at(detector, at, _NAME_BYTES) for at in (_MODULE_AT, _DETECTOR_AT))
    trace = Trace(
        np.arange(points.size, dtype=np.float64) * step_s,
        points["counts"] / scale,
        channel=" ".join(filter(None, names)) or "signal",
        unit=text_at(detector, _UNIT_AT, _NAME_BYTES),
    )
    sample = sections.text("SamplePrep", 0, _NAME_BYTES)
    return Recording((without_missing(trace, source),), started, sample)
