"""What acqd's own ANDI files say beyond the standard, so that they read back unchanged."""

from dataclasses import replace

import numpy as np

from acqd.errors import InputError
from acqd.formats.netcdf import Dataset, parse_netcdf
from acqd.formats.points import check_time
from acqd.trace import Array, Recording

MARK = "acqd_revision"  # the first global attribute, and so within the first bytes
MARK_WITHIN_BYTES = 1024
MISSING, SEGMENTS = "acqd_missing_s", "acqd_segments_s"


def with_extras(recording: Recording, content: bytes) -> Recording:
    """Gaps, segments, times to the last bit, and a TIC that is not the sum of its scan."""
    if MARK.encode() not in content[:MARK_WITHIN_BYTES]:
        return recording
    dataset, [trace] = parse_netcdf(content), recording.traces
    if (time_s := _series(dataset, "raw_data_retention")).size == trace.time_s.size:
        check_time(time_s, lambda index: f"point {index + 1}")
        trace = replace(trace, time_s=time_s)
    if (tic := _series(dataset, "total_intensity")).size == trace.signal.size:
        trace = replace(trace, signal=tic)
    edges_s = _series(dataset, MISSING).tolist()
    spans_s = (*trace.missing, *zip(edges_s[::2], edges_s[1::2], strict=False))
    segments_s = tuple(_series(dataset, SEGMENTS).tolist())
    return replace(recording, traces=(replace(trace, missing=spans_s),), segments_s=segments_s)


def _series(dataset: Dataset, name: str) -> Array:
    values = dataset.series(name) if name in dataset.variables else np.empty(0)
    if not np.isfinite(values).all():
        raise InputError(f"{name} is damaged; copy or export the file again")
    return values
