"""What an mzML file says it holds, checked before pymzml unpacks any of it."""

import base64
import re
import zlib
from xml.etree.ElementTree import Element

from acqd.formats import limits

_LENGTH = re.compile(rb"""defaultArrayLength\s*=\s*["'](\d+)""")
_DECODED = {"m/z array", "intensity array"}
_FEWEST_BYTES, _MOST_BYTES = 4, 8  # of a number
_PIECE_BYTES = 2**10  # zlib makes at most a thousand times as much of it


def check_file(content: bytes) -> None:
    if b"<!ENTITY" in content:  # mzML has no use for them, and they can grow without end
        raise ValueError("it declares XML entities")
    limits.check_scans(content.count(b"<spectrum "))
    limits.check_points(sum(int(match[1]) for match in _LENGTH.finditer(content)))


def check_arrays(spectrum: Element, claimed: int) -> None:
    """A compressed array can be far larger than the file, so it is measured in pieces."""
    limits.check_points(claimed)
    for array in spectrum.iterfind("{*}binaryDataArrayList/{*}binaryDataArray"):
        words = {term.get(key, "") for term in array for key in ("name", "value")}
        if words.isdisjoint(_DECODED) or not any("zlib" in word for word in words):
            continue
        most = claimed * _MOST_BYTES
        size = _inflated_bytes(base64.b64decode(array.findtext("{*}binary", "")), most)
        if any("Numpress" in word for word in words) and size <= most + _PIECE_BYTES:
            continue  # its numbers have no fixed size, and follow a short head
        if size not in (claimed * _FEWEST_BYTES, most):
            held = "more" if size > most else f"{size} bytes"
            name = spectrum.get("id")
            raise ValueError(f"{name} claims {claimed} points, but an array of it has {held}")


def _inflated_bytes(packed: bytes, most: int) -> int:
    """Counting stops once it is clearly past `most`."""
    inflater, size = zlib.decompressobj(), 0
    for at in range(0, len(packed), _PIECE_BYTES):
        size += len(inflater.decompress(packed[at : at + _PIECE_BYTES]))
        if inflater.eof or size > most + _PIECE_BYTES:
            break
    return size
