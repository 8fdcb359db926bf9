"""Cut and corrupted copies of vendors' files end in a result or an AcqdError."""

import gc

import pytest

from acqd import read
from tests.formats.corruption import ROUNDS, from_file, survives


@pytest.mark.parametrize("name", ["noaa-sf6.txt", "shimadzu-export.txt"])
def test_text_exports(tmp_path, shared_data, name):
    content = (shared_data / "text-exports" / name).read_bytes()
    survives(from_file(tmp_path / name, read), content, text=True, rounds=ROUNDS // 4)


# rainbow-api leaves a file open when it fails on it.
@pytest.mark.filterwarnings("ignore:unclosed file:ResourceWarning")
@pytest.mark.parametrize("name", ["V179.D/FID1A.ch", "RAU-R505-01.D/data.ms"])
def test_chemstation(tmp_path, shared_data, name):
    pytest.importorskip("rainbow")
    source = shared_data / "chemstation" / name
    survives(from_file(tmp_path / source.name, read), source.read_bytes(), rounds=ROUNDS // 4)
    gc.collect()
