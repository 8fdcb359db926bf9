import base64
import zlib

import numpy as np
import pytest
from scipy.io import netcdf_file

from acqd import read
from acqd.errors import InputError
from acqd.formats.errors import Incomplete
from acqd.formats.spectra import read_spectrum
from tests.support.files import write_csv


def write_andi_ms(path, kind="Centroided Mass Spectrum", counts=(3, 0, 1), times=(1, 2, 4)):
    with netcdf_file(path, "w") as file:
        file.experiment_type, file.experiment_date_time_stamp = kind, "19900130131300-700"
        file.createDimension("scan", 3)
        file.createDimension("point", 5)
        file.createVariable("scan_index", "i", ("scan",))[:] = 0, -9999, 4
        file.createVariable("point_count", "i", ("scan",))[:] = counts
        if times:
            file.createVariable("scan_acquisition_time", "d", ("scan",))[:] = times
        file.createVariable("mass_values", "i", ("point",))[:] = 60, 50, 60, 1, 60
        intensity = file.createVariable("intensity_values", "f", ("point",))
        intensity[:], intensity.scale_factor, intensity.add_offset = (1, 2, 3, 99, 4), 10.0, 1.0
    return path


def write_mzml(path, levels=(1, 2, 1), claimed=2):
    def term(number, name, value="", more=""):
        return f'<cvParam accession="MS:{number}" name="{name}" value="{value}" {more}/>'

    def array(number, name, values):
        data = base64.b64encode(zlib.compress(np.array(values, "<f8").tobytes())).decode()
        return (
            '<binaryDataArray><referenceableParamGroupRef ref="packing"/>'
            f"{term(number, name)}<binary>{data}</binary></binaryDataArray>"
        )

    minutes = 'unitName="minute"'
    spectra = "".join(
        f'<spectrum id="scan={n}" defaultArrayLength="{claimed}">{term(1000511, "ms level", level)}'
        f"<scanList><scan>{term(1000016, 'scan start time', n, minutes)}</scan></scanList>"
        f"<binaryDataArrayList>{array(1000514, 'm/z array', [50, 60])}"
        f"{array(1000515, 'intensity array', [n, 10])}</binaryDataArrayList></spectrum>"
        for n, level in enumerate(levels, 1)
    )
    path.write_text(
        '<mzML xmlns="http://psi.hupo.org/ms/mzml"><referenceableParamGroup id="packing">'
        f"{term(1000523, '64-bit float')}{term(1000574, 'zlib compression')}"
        '</referenceableParamGroup><run startTimeStamp="2023-08-11T04:49:00-04:00">'
        f"<spectrumList>{spectra}</spectrumList></run></mzML>"
    )
    return path


def test_andi_ms_is_scaled_sorted_and_without_flags(tmp_path):
    run = read(write_andi_ms(tmp_path / "a"))
    assert run.scans.mz.tolist() == [50, 60, 60]
    assert run.scans.intensity.tolist() == [21, 42, 41]
    assert (run.signal.tolist(), run.time_s.tolist()) == ([63, 0, 41], [1, 2, 4])
    assert (run.started.hour, run.scans.profile) == (20, False)
    assert read(write_andi_ms(tmp_path / "b", "Continuum Mass Spectrum")).scans.profile


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ({"counts": (3, 0, 2**31 - 1)}, "scan 3 claims points beyond the 5"),
        ({"counts": (-1, 0, 1)}, "scan 1 claims"),
        ({"times": (1, -9999, 3)}, "scan 2: the time is missing"),
        ({"times": None}, "not a library"),
    ],
)
def test_faulty_andi_ms_is_refused(tmp_path, fault, cause):
    with pytest.raises(InputError, match=cause):
        read(write_andi_ms(tmp_path / "a", **fault))


@pytest.mark.parametrize("write", [write_andi_ms, write_mzml])
def test_a_cut_file_is_incomplete(tmp_path, write):
    path = write(tmp_path / "a")
    path.write_bytes(path.read_bytes()[:-9])
    with pytest.raises(Incomplete, match="truncated"):
        read(path)


def test_mzml_gives_its_lowest_level(tmp_path, caplog):
    run = read(write_mzml(tmp_path / "a"))
    assert (run.time_s.tolist(), run.signal.tolist(), run.started.hour) == ([60, 180], [11, 13], 8)
    assert "1 spectra above MS level 1" in caplog.text


def test_mzml_must_hold_what_it_claims(tmp_path):
    with pytest.raises(InputError, match="scan=1 claims 999999 points"):
        read(write_mzml(tmp_path / "a", claimed=10**6 - 1))


@pytest.mark.parametrize("heading", ["m/z", "MZ", "Mass (Da)"])
def test_a_header_settles_a_spectrum(tmp_path, caplog, heading):
    (path := tmp_path / "a").write_text(f"{heading},intensity\n91,5\n65,2\n")
    assert read(path).scans.mz.tolist() == read_spectrum(path).mz.tolist() == [65, 91]
    assert not read_spectrum(path).profile
    assert not caplog.text


@pytest.mark.parametrize("widening", [True, False])
def test_without_a_header_the_assumption_is_stated(tmp_path, caplog, widening):
    axis = (np.geomspace if widening else np.linspace)(100, 150, 200)
    np.savetxt(path := tmp_path / "a", np.column_stack((axis, np.ones(200))))
    assert (read(path).scans is not None) == widening
    assert ("read as a spectrum" if widening else "assumed to be a chromatogram") in caplog.text
    assert read_spectrum(path).profile


def test_a_chromatogram_is_no_spectrum_and_keeps_its_gaps(tmp_path):
    path = write_csv(tmp_path / "a", range(6), signal=[np.nan, 1, np.nan, np.nan, 2, np.nan])
    assert read(path).traces[0].missing == ((0, 0), (2, 3), (5, 5))
    with pytest.raises(InputError, match="this is a chromatogram"):
        read_spectrum(path)


def test_info_keeps_runs_libraries_and_chromatograms_apart(tmp_path, acqd):
    paths = (
        write_csv(tmp_path / "a", [0, 1], signal=[1, 2]),
        write_andi_ms(tmp_path / "b"),
        write_andi_ms(tmp_path / "c", "Library Mass Spectrum", times=None),
    )
    rows = acqd("info", *paths, "--format", "json").rows
    assert [(row.get("points"), row.get("scans"), row["end_s"]) for row in rows] == [
        (2, None, 1),
        (None, 3, 4),
        (None, 3, None),
    ]
    assert "points,scans" in acqd("info", *paths, "--format", "csv").stdout


def test_the_real_files_open(shared_data):
    paths = [*shared_data.glob("andi-ms/*"), *shared_data.glob("spectra/*")]
    runs = {path.stem: read(path) for path in paths}
    assert {name for name, run in runs.items() if not run.timed} == {"FINNIGAN-LIBRARY", "BSA"}
    assert {name for name, run in runs.items() if run.scans.profile} == {"FINNIGAN-CONTINUM", "BSA"}
    mzml = runs["FKB-FA-060-RI"]
    assert (len(mzml.scans), mzml.signal[0], runs["HP_MS"].signal[0]) == (1878, 14282, 100147)
