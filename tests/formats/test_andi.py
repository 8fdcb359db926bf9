from datetime import UTC, datetime

import numpy as np
import pytest
from scipy.io import netcdf_file

from acqd import read
from acqd.errors import InputError
from tests.support.files import write_andi


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.cdf"


def test_reads_points_and_description(path):
    write_andi(
        path,
        detector_name="FID  ",
        detector_unit=b"\xb5V\0junk",
        sample_name="air",
        injection_date_time_stamp="19880820081944-0800",
    )
    recording = read(path)
    (trace,) = recording.traces
    assert trace.time_s.tolist() == [0, 0.5, 1, 1.5]
    assert trace.signal.tolist() == [1, 2, 4, 3]
    assert (trace.channel, trace.unit, recording.sample) == ("FID", "\u00b5V", "air")
    assert recording.started == datetime(1988, 8, 20, 16, 19, 44, tzinfo=UTC)


@pytest.mark.parametrize(
    ("quirk", "time_s"),
    [
        ({"retention_unit": "Time in Seconds"}, [0, 0.5, 1, 1.5]),
        ({"retention_unit": "Time-Sec"}, [0, 0.5, 1, 1.5]),
        ({"retention_unit": "SECONDS"}, [0, 0.5, 1, 1.5]),
        ({"retention_unit": "Minutes", "delay": 1}, [60, 90, 120, 150]),
        ({"retention_units": "minutes", "flag": None}, [0, 30, 60, 90]),
        ({"delay": -0.25}, [-0.25, 0.25, 0.75, 1.25]),
        ({"delay": -9999}, [0, 0.5, 1, 1.5]),
        ({"interval": None, "flag": "N", "times": [3, 4, 6, 7], "delay": 3}, [3, 4, 6, 7]),
        ({"flag": b"N\0", "times": [3, 4, 6, 7]}, [3, 4, 6, 7]),
        ({"times": [0, 0, 0, 0]}, [0, 0.5, 1, 1.5]),
    ],
)
def test_time_axis(path, quirk, time_s):
    assert read(write_andi(path, **quirk)).time_s.tolist() == time_s


def test_a_32_bit_interval_does_not_drift(path):
    time_s = read(write_andi(path, np.zeros(100_001), interval=0.1)).time_s
    assert time_s[-1] == pytest.approx(10_000, abs=1e-9)


def test_a_malformed_date_is_unknown(path):
    write_andi(path, injection_date_time_stamp="1900,01,01,00:00:00+0000")
    assert read(path).started is None


def test_unwritten_points_become_a_gap(path, caplog):
    assert read(write_andi(path, [1, 9.96921e36, 3])).time_s.tolist() == [0, 1]
    assert "lacks 1 of 3 values" in caplog.text


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"retention_unit": "mL"}, "retention_unit is 'mL'"),
        ({"interval": 0}, "actual_sampling_interval"),
        ({"interval": -9999}, "actual_sampling_interval"),
        ({"flag": "N"}, "no raw_data_retention"),
        ({"flag": "N", "times": [1, 2, 2, 3]}, "point 3: time must rise"),
    ],
)
def test_an_unusable_time_axis_is_refused(path, fault, message):
    with pytest.raises(InputError, match=message):
        read(write_andi(path, **fault))


@pytest.mark.parametrize(("name", "message"), [("mass_values", "ANDI-MS"), ("rain", "not an ANDI")])
def test_other_netcdf_is_named(path, name, message):
    with netcdf_file(path, "w") as file:
        file.createDimension("n", 2)
        file.createVariable(name, "f", ("n",))[:] = 1
    with pytest.raises(InputError, match=message):
        read(path)


def test_every_cut_is_called_truncated(path):
    whole = write_andi(path, sample_name="air").read_bytes()
    for size in range(3, len(whole)):
        path.write_bytes(whole[:size])
        with pytest.raises(InputError, match="truncated"):
            read(path)


def test_damage_gives_points_or_a_named_error(path):
    whole = write_andi(path, sample_name="air").read_bytes()
    random = np.random.default_rng(1)
    for place in range(len(whole)):
        for byte in (0, 0x7F, 0xFF, random.integers(256)):
            path.write_bytes(whole[:place] + bytes([byte]) + whole[place + 1 :])
            try:
                assert np.all(np.diff(read(path).time_s) > 0)
            except InputError as error:
                assert "\n" not in str(error)


@pytest.mark.parametrize(
    ("name", "points", "start_s", "end_s"),
    [
        ("andi/ACID.CDF", 300, 0, 299),
        ("andi/CAL_3.CDF", 4501, 0, 900),
        ("andi/CLASSVP.CDF", 1440, 0, 359.75),
        ("andi/DIONEX.CDF", 2405, 0, 480.8),
        ("andi/EXAMPLE.CDF", 4000, 0, 399.9),
        ("andi/HP-CH.CDF", 1145, 1.04, 1099.28),
        ("andi/ICI_21_2.CDF", 152, 0, 302),
        ("andi/PCB.CDF", 6401, 0, 1279.8),
        ("andi/STEROIDS.CDF", 959, 0, 479),
        ("andi/VARIAN1.CDF", 1302, 0, 479.587),
        ("andi/WAT_490.CDF", 600, 0, 599),
        ("andi/WAT_MS2D.CDF", 628, -0.954, 597.204),
        ("andi/agilent-gcms-tic.cdf", 1645, 3.381, 1800.92),
        ("andi/tgnthplas.cdf", 15626, -0.25, 3906),
        ("varian/NSO-1_001.cdf", 53543, 0, 5354.2),
    ],
)
def test_real_exports(shared_data, name, points, start_s, end_s):
    time_s = read(shared_data / name).time_s
    assert (time_s.size, *time_s[[0, -1]]) == pytest.approx((points, start_s, end_s), abs=1e-3)
