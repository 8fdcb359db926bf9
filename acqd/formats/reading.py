"""Open a file of any supported format. Its content decides which."""

import os

from acqd.errors import InputError
from acqd.formats import varian_sections, varian_sms
from acqd.formats.andi import read_andi
from acqd.formats.content import opened
from acqd.formats.delimited import read_delimited
from acqd.formats.text import decode
from acqd.formats.varian_run import read_run
from acqd.trace import Recording

NETCDF_SIGNATURE = b"CDF"
MZML_ROOT_WITHIN_BYTES = 4096  # after the XML declaration and any comment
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
    """Read a chromatogram, an MS run or a spectrum. An InputError names the file and the cause."""
    with opened(path) as content:
        return _parse(content, os.fspath(path))


def _parse(content: bytes, source: str) -> Recording:
    if content.startswith(NETCDF_SIGNATURE):
        return read_andi(content, source)
    if source.lower().endswith(".xms"):  # no signature is known, so only the name can tell
        raise InputError(f"acqd does not read Varian .XMS files; {varian_sections.EXPORT_AIA}")
    if content.startswith(varian_sms.SIGNATURE, varian_sms.SIGNATURE_AT):
        return varian_sms.read_sms(content)
    if varian_sections.SIGNATURE.startswith(content[:2]):
        return read_run(content, source)
    if any(root in content[:MZML_ROOT_WITHIN_BYTES] for root in (b"<mzML", b"<indexedmzML")):
        from acqd.formats.mzml import read_mzml

        return read_mzml(content, source)
    for signature, advice in FOREIGN.items():
        if content.startswith(signature):
            raise InputError(advice)
    text = decode(content)
    if text is None:
        raise InputError("not a format that acqd reads; export it as ANDI/AIA (.cdf) or CSV")
    return read_delimited(text, source)
