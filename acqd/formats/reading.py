"""Open a file of any supported format. Its content decides which, never its name."""

import codecs
import os
from pathlib import Path

from acqd.errors import InputError
from acqd.formats.andi import read_andi
from acqd.formats.delimited import read_delimited
from acqd.formats.text import decode
from acqd.trace import Recording

NETCDF_SIGNATURE = b"CDF"
# What people hand over by mistake, by how it begins, and what they can do about it.
FOREIGN = {
    b"\x89HDF": "this is netCDF-4 or HDF5; export it as ANDI/AIA, which is netCDF-3",
    b"PK\x03\x04": "this is a zip archive or a spreadsheet; unpack it, or save it as CSV",
    b"\x1f\x8b": "this is compressed with gzip; unpack it first",
    b"%PDF": "this is a PDF; export the chromatogram as ANDI/AIA or CSV",
    b"<?xml": "this is XML; export the chromatogram as ANDI/AIA or CSV",
    b"SQLite format 3": "this is a database, not a chromatogram; try `acqd runs --db`",
}


def read(path: str | os.PathLike[str]) -> Recording:
    """Read an ANDI/AIA chromatogram or a CSV table. An InputError names the file and the cause."""
    source = os.fspath(path)
    try:
        content = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"{source}: {error.strerror}") from error
    try:
        return _parse(content, source)
    except InputError as error:
        raise InputError(f"{source}: {error}") from error


def _parse(content: bytes, source: str) -> Recording:
    if not content.removeprefix(codecs.BOM_UTF8).strip():
        raise InputError("the file is empty")
    if content.startswith(NETCDF_SIGNATURE):
        return read_andi(content, source)
    for signature, advice in FOREIGN.items():
        if content.startswith(signature):
            raise InputError(advice)
    text = decode(content)
    if text is None:
        raise InputError("not a format that acqd reads; export it as ANDI/AIA (.cdf) or CSV")
    return read_delimited(text, source)
