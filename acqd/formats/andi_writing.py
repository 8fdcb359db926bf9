"""ANDI/AIA and ANDI-MS files. Points are 32-bit floats where that is exact, and else 64-bit."""

import io
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from acqd.errors import InputError
from acqd.formats.andi_extras import MARK, MISSING, SEGMENTS
from acqd.formats.netcdf import ANDI_MISSING
from acqd.integration.results import Peak
from acqd.trace import Array, Recording, Trace

EVEN_WITHIN_S = 1e-9  # far above rounding, far below any clock
_PEAK_FIELDS = {
    "peak_retention_time": "retention_time_s",
    "peak_start_time": "start_s",
    "peak_end_time": "end_s",
    "peak_width": "width_s",
    "peak_area": "area",
    "peak_height": "height",
    "baseline_start_time": "start_s",
    "baseline_start_value": "baseline_start",
    "baseline_stop_time": "end_s",
    "baseline_stop_value": "baseline_end",
}


class _File:
    def __init__(self, attributes: Mapping[str, str | None]) -> None:
        from scipy.io import netcdf_file

        self._stream = io.BytesIO()
        self._file: Any = netcdf_file(self._stream, "w")
        common = {MARK: "1", "netcdf_revision": "2.3.2", "languages": "English"}
        _describe(self._file, {**common, "dataset_origin": "acqd", **attributes})
        self.add_texts("error_log", "error_number", [""], 64)

    def add(self, name: str, over: str, values: ArrayLike, **attributes: object) -> None:
        """`over` names its dimensions, with spaces between."""
        array, dimensions = np.asarray(values), over.split()
        if not array.size:
            return  # netCDF-3 takes a length of 0 to mean an unlimited one
        for dimension, length in zip(dimensions, array.shape, strict=True):
            if dimension not in self._file.dimensions:
                self._file.createDimension(dimension, length)
        variable = self._file.createVariable(name, array.dtype, dimensions)
        variable.data[...] = array
        _describe(variable, attributes)

    def add_texts(self, name: str, over: str, texts: Sequence[str], least_bytes: int) -> None:
        encoded = [text.encode() for text in texts]
        width = max(least_bytes, 1 << max(map(len, encoded), default=0).bit_length())
        characters = np.array(encoded, f"S{width}").view("S1").reshape(-1, width)
        self.add(name, f"{over} _{width}_byte_string", characters)

    def content(self) -> bytes:
        with self._file:
            self._file.flush()
            return self._stream.getvalue()


def is_even(time_s: Array) -> bool:
    grid_s = time_s[0] + np.arange(time_s.size) * _interval_s(time_s)
    return bool(abs(time_s - grid_s).max() <= EVEN_WITHIN_S)


def to_andi(recording: Recording, trace: Trace, peaks: Sequence[Peak]) -> bytes:
    """One channel, with its peak table."""
    file = _File(
        {
            "dataset_completeness": "C1+C2" if peaks else "C1",
            "aia_template_revision": "1.0",
            "dataset_date_time_stamp": _stamp(datetime.now(UTC)),
            "injection_date_time_stamp": _stamp(recording.started),
            "sample_name": recording.sample,
            "detector_name": trace.channel,
            "detector_unit": trace.unit,
            "retention_unit": "seconds",
        }
    )
    time_s, flag = trace.time_s, "Y" if is_even(trace.time_s) else "N"
    file.add("ordinate_values", "point_number", _narrow(trace.signal), uniform_sampling_flag=flag)
    file.add("raw_data_retention", "point_number", _narrow(time_s))
    file.add("actual_sampling_interval", "", _interval_s(time_s))
    file.add("actual_delay_time", "", time_s[0])
    file.add("actual_run_time_length", "", time_s[-1] - time_s[0])
    file.add("detector_minimum_value", "", trace.signal.min())
    file.add("detector_maximum_value", "", trace.signal.max())
    file.add(MISSING, "acqd_edge_number", np.ravel(trace.missing))
    for name, field in _PEAK_FIELDS.items():
        file.add(name, "peak_number", np.array([getattr(peak, field) for peak in peaks], float))
    file.add_texts("peak_name", "peak_number", [peak.name or "" for peak in peaks], 32)
    file.add_texts("peak_start_detection_code", "peak_number", [p.code[:1] for p in peaks], 2)
    file.add_texts("peak_stop_detection_code", "peak_number", [p.code[1:2] for p in peaks], 2)
    return file.content()


def to_andi_ms(recording: Recording) -> bytes:
    scans, tic = recording.scans, recording.traces[0]
    if scans is None or not scans.mz.size:
        raise InputError("it has no mass spectra; export it with --format andi")
    mz, intensity = _narrow(scans.mz), _narrow(scans.intensity)
    kind = "Continuum" if scans.profile else "Centroided"
    file = _File(
        {
            "dataset_completeness": "C1+C2",
            "ms_template_revision": "1.0.1",
            "netcdf_file_date_time_stamp": _stamp(datetime.now(UTC)),
            "experiment_date_time_stamp": _stamp(recording.started),
            "experiment_title": recording.sample,
            "experiment_type": f"{kind} Mass Spectrum",
            "raw_data_mass_format": "Float" if mz.dtype == np.float32 else "Double",
            "raw_data_intensity_format": "Float" if intensity.dtype == np.float32 else "Double",
        }
    )
    counts = np.diff(scans.starts)
    filled = counts > 0
    lowest, highest = np.full((2, len(scans)), float(ANDI_MISSING))
    lowest[filled] = scans.mz[scans.starts[:-1][filled]]
    highest[filled] = scans.mz[scans.starts[1:][filled] - 1]
    file.add("scan_acquisition_time", "scan_number", scans.time_s, units="Seconds")
    totals = tic.signal if tic.signal.size == len(scans) else scans.tic()
    file.add("total_intensity", "scan_number", totals, units=tic.unit)
    file.add("mass_range_min", "scan_number", lowest)
    file.add("mass_range_max", "scan_number", highest)
    file.add("scan_index", "scan_number", scans.starts[:-1].astype(np.int32))
    file.add("point_count", "scan_number", counts.astype(np.int32))
    file.add("flag_count", "scan_number", np.zeros(len(scans), np.int32))
    file.add("actual_scan_number", "scan_number", np.arange(1, len(scans) + 1, dtype=np.int32))
    file.add("mass_values", "point_number", mz, units="M/Z", scale_factor=np.float64(1))
    file.add("intensity_values", "point_number", intensity, units=tic.unit)
    file.add(MISSING, "acqd_edge_number", np.ravel(tic.missing))
    file.add(SEGMENTS, "acqd_segment_number", recording.segments_s)
    return file.content()


def _interval_s(time_s: Array) -> float:
    """The mean step, without the last digits that rounding has given it."""
    return float(f"{(time_s[-1] - time_s[0]) / (time_s.size - 1):.14g}")


def _narrow(values: Array) -> NDArray[np.floating]:
    with np.errstate(over="ignore"):
        single = values.astype(np.float32)
    return single if np.array_equal(single, values) else values


def _stamp(time: datetime | None) -> str | None:
    return time.astimezone(UTC).strftime("%Y%m%d%H%M%S%z") if time else None


def _describe(holder: object, attributes: Mapping[str, object]) -> None:
    for name, value in attributes.items():
        if value:
            setattr(
                holder, name, value.encode(errors="replace") if isinstance(value, str) else value
            )
