import gzip

import pytest

from acqd import read
from acqd.errors import InputError
from tests.support.files import write_andi, write_csv


def test_content_decides_not_the_name(tmp_path):
    assert read(write_andi(tmp_path / "a.csv", [7, 8])).signal.tolist() == [7, 8]
    assert read(write_csv(tmp_path / "b.cdf", [0, 1], signal=[5, 6])).signal.tolist() == [5, 6]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf\r\n", "empty"),
        (b"\x89HDF\r\n", "netCDF-4"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\r", "not a format"),
        (bytes(4096), "not a format"),
        (gzip.compress(b"0,1\n1,2\n", mtime=0), "gzip"),
        (b"Dear colleague\nthe run is attached\n", "not a table"),
    ],
    ids=range(7),
)
def test_a_foreign_file_gets_one_line(tmp_path, content, cause):
    (path := tmp_path / "run.cdf").write_bytes(content)
    with pytest.raises(InputError, match=rf"\A\S*run.cdf: .*{cause}.*\Z"):
        read(path)


def test_what_cannot_be_opened_is_named(tmp_path):
    with pytest.raises(InputError, match="absent: No such file"):
        read(tmp_path / "absent")
    with pytest.raises(InputError, match="no ChemStation run; name the files"):
        read(tmp_path)
