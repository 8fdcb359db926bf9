"""Open a file of any supported format. Its content decides which."""

import os
from pathlib import Path

from acqd.errors import InputError
from acqd.formats import chemstation, varian_sections, varian_sms
from acqd.formats.andi import read_andi
from acqd.formats.andi_extras import with_extras
from acqd.formats.chemstation import is_run_folder
from acqd.formats.content import opened
from acqd.formats.delimited import read_delimited
from acqd.formats.gcwerks_text import is_gcwerks_text, read_gcwerks_text
from acqd.formats.hints import Hints
from acqd.formats.text import decode
from acqd.formats.varian_run import read_run
from acqd.trace import Recording

__all__ = ["is_run_folder", "read", "read_hinted"]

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


def read(
    path: str | os.PathLike[str],
    *,
    rate_hz: float | None = None,
    time_unit: str | None = None,
    decimal: str | None = None,
) -> Recording:
    """Read a chromatogram, an MS run or a spectrum. An InputError names the file and the cause.

    The keywords settle what a table of text leaves open: `rate_hz` if it has no column of times,
    `time_unit` ("s", "min", "ms" or "h"), and `decimal` ("point" or "comma").
    """
    return read_hinted(path, Hints(rate_hz=rate_hz, time_unit=time_unit, decimal=decimal))


def read_hinted(path: str | os.PathLike[str], hints: Hints) -> Recording:
    if is_run_folder(path):
        return chemstation.read_folder(Path(path))
    if Path(path).is_dir():
        raise InputError(
            f"{path}: it is a folder, but no ChemStation run; name the files in it, "
            "or store them all with `acqd import`"
        )
    with opened(path) as content:
        return _parse(content, os.fspath(path), hints)


def _parse(content: bytes, source: str, hints: Hints) -> Recording:
    if content.startswith(NETCDF_SIGNATURE):
        return with_extras(read_andi(content, source), content)
    if content.startswith(chemstation.SIGNATURES):
        return chemstation.read_file(content, source)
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
    if is_gcwerks_text(text):
        return read_gcwerks_text(text, source)
    return read_delimited(text, source, hints)
