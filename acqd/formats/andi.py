"""ANDI/AIA chromatograms, as the vendors' programs really write them."""

import numpy as np

from acqd.errors import InputError
from acqd.formats.andi_ms import read_andi_ms
from acqd.formats.netcdf import Dataset, parse_netcdf
from acqd.formats.points import check_time, without_missing
from acqd.formats.time_units import seconds_per_unit
from acqd.trace import Array, Recording, Trace

SIGNAL = "ordinate_values"
TIMES = "raw_data_retention"


def read_andi(content: bytes, source: str) -> Recording:
    dataset = parse_netcdf(content)
    if SIGNAL not in dataset.variables:
        if "scan_index" in dataset.variables or "mass_values" in dataset.variables:
            return read_andi_ms(dataset)
        raise InputError(f"this netCDF file is not an ANDI/AIA chromatogram: it has no {SIGNAL}")
    signal = dataset.series(SIGNAL)
    time = _time(dataset, signal.size)
    check_time(time, lambda index: f"point {index + 1}")
    with np.errstate(over="ignore"):
        time_s = time * _seconds_per_unit(dataset)
    trace = Trace(
        time_s,
        signal,
        channel=dataset.text("detector_name") or "signal",
        unit=dataset.text("detector_unit"),
    )
    return Recording(
        (without_missing(trace, source),),
        dataset.stamp("injection_date_time_stamp"),
        dataset.text("sample_name"),
    )


def _time(dataset: Dataset, points: int) -> Array:
    """The time of each point, in the file's own unit."""
    flag = (dataset.text("uniform_sampling_flag", of=SIGNAL) or "").upper()
    interval = dataset.number("actual_sampling_interval")
    if TIMES in dataset.variables and not (flag == "Y" and interval):
        time = dataset.series(TIMES)
        if time.size != points:
            raise InputError(f"{TIMES} has {time.size} times for {points} points")
        return time
    if flag == "N":
        raise InputError(f"its sampling is marked as uneven, but it has no {TIMES}")
    if interval is None or interval <= 0:
        raise InputError(f"it has neither a positive actual_sampling_interval nor {TIMES}")
    delay = dataset.number("actual_delay_time") or 0.0
    return delay + np.arange(points, dtype=np.float64) * interval


def _seconds_per_unit(dataset: Dataset) -> float:
    unit = dataset.text("retention_unit") or dataset.text("retention_units")
    if unit is None:
        return 1.0  # Star leaves the unit out, and writes seconds
    if (seconds := seconds_per_unit(unit)) is None:
        raise InputError(f"retention_unit is {unit!r}; acqd takes seconds, minutes, hours or ms")
    return seconds
