import shutil
import struct
import sys

import numpy as np
import pytest

from acqd import read
from acqd.errors import InputError


def ch_file(signal, step_ms=200):
    """Version 179, with the header fields that matter."""
    header = bytearray(b"\x03179".ljust(0x1800, b"\0"))
    struct.pack_into(">Iff", header, 0x116, len(signal), 0, step_ms * (len(signal) - 1))
    struct.pack_into(">d", header, 0x127C, 0.5)
    return bytes(header) + np.asarray(signal, "<f8").tobytes()


def test_the_tic_is_the_vendors(shared_data):
    folder = shared_data / "chemstation/RAU-R505-01.D"
    minutes, tic = np.loadtxt(folder / "tic_front.csv", skiprows=2, delimiter=",").T
    run = read(folder)
    assert run.signal.tolist() == tic.tolist()
    assert run.time_s / 60 == pytest.approx(minutes, abs=1e-4)
    assert np.median(run.scans.tic() / tic) == pytest.approx(1, abs=1e-4)
    assert 49.1 in run.scans.spectrum(0).mz
    assert run.sample == "RAU-R505-1"


def test_an_fid_run_and_its_clock(shared_data, caplog):
    run = read(shared_data / "chemstation/V179.D/FID1A.ch")
    assert (run.signal.size, run.traces[0].unit, run.time_s[5]) == (71840, "pA", 1)
    assert run.started.isoformat() == "2022-05-12T11:24:28+00:00"
    assert "taken as UTC" in caplog.text


def test_a_folder_has_a_channel_for_each_detector(tmp_path):
    (folder := tmp_path / "run.d").mkdir()
    (folder / "FID1A.ch").write_bytes(ch_file([2, 4, 6]))
    (folder / "TCD2B.CH").write_bytes(ch_file([8, 10]))
    found = {trace.channel: trace.signal.tolist() for trace in read(folder).traces}
    assert found == {"FID1A": [1, 2, 3], "TCD2B": [4, 5]}


@pytest.mark.parametrize("name", ["V179.D/FID1A.ch", "RAU-R505-01.D/data.ms"])
@pytest.mark.parametrize("size", [10, 600, 7000, 100_000, -1024, -3])
def test_a_cut_file_is_refused(shared_data, tmp_path, name, size):
    shutil.copyfile(shared_data / "chemstation" / name, path := tmp_path / "cut")
    path.write_bytes(path.read_bytes()[:size])
    with pytest.raises(InputError, match="truncated"):
        read(path)


def test_without_the_extra_the_message_says_how_to_get_it(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "rainbow.agilent.chemstation", None)
    (path := tmp_path / "FID1A.ch").write_bytes(ch_file([1, 2]))
    with pytest.raises(InputError, match=r"checkout, run: pip install '\.\[chemstation\]'"):
        read(path)
