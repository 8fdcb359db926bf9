"""Small chromatogram files, written for a test."""

import numpy as np
from scipy.io import netcdf_file


def write_andi(path, signal=(1, 2, 4, 3), *, interval=0.5, delay=0, times=None, flag="Y", **text):
    """Further keywords become global attributes."""
    with netcdf_file(path, "w") as file:
        for name, value in text.items():
            setattr(file, name, value)
        file.createDimension("point_number", len(signal))
        for name, value in {
            "actual_sampling_interval": interval,
            "actual_delay_time": delay,
        }.items():
            if value is not None:
                file.createVariable(name, "f", ()).data[...] = value
        values = file.createVariable("ordinate_values", "f", ("point_number",))
        values[:] = signal
        if flag:
            values.uniform_sampling_flag = flag
        if times is not None:
            file.createVariable("raw_data_retention", "f", ("point_number",))[:] = times
    return path


def write_csv(path, time_s, **channels):
    table = np.column_stack((time_s, *channels.values()))
    np.savetxt(path, table, "%.17g", ",", header=",".join(("time_s", *channels)), comments="")
    return path
