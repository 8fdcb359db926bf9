"""Tell text from binary data, and decode it as people's programs save it."""

import codecs
import logging
import os
import re
from pathlib import Path

from acqd.errors import InputError

log = logging.getLogger(__name__)

# Control characters that no table holds. Binary formats show one within their first bytes.
_BINARY = re.compile(r"[\x00-\x08\x0e-\x19]")
SNIFFED_CHARACTERS = 256
# UTF-16 without its mark shows as ASCII with a zero beside each character.
_UNMARKED = {
    "utf-16-le": re.compile(rb"(?:[\t\n\r -~]\0){8}"),
    "utf-16-be": re.compile(rb"(?:\0[\t\n\r -~]){8}"),
}
# One-byte letters differ between code pages; the micro and degree signs do not.
_ONE_BYTE_LETTER = re.compile(rb"[\xc0-\xff]")
MAX_SETTINGS_BYTES = 64 * 2**20  # ten years of a ports log, at 100 lines a day, is under 20 MiB
END_OF_FILE = "\x1a"  # left by DOS programs


def decode(content: bytes) -> str | None:
    """Return the text, or None if this is not text."""
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        text = content.decode("utf-32", errors="replace")
    elif unmarked := next((name for name, start in _UNMARKED.items() if start.match(content)), ""):
        text = content.decode(unmarked, errors="replace")
    elif content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = content.decode("utf-16", errors="replace")
    else:
        try:
            text = content.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = content.decode("cp1252", errors="replace")
    return None if _BINARY.search(text, 0, SNIFFED_CHARACTERS) else text


def read_text(path: str | os.PathLike[str]) -> str:
    """A file of settings or records. An InputError names it."""
    file = Path(path)
    try:
        if file.is_dir():
            raise InputError(f"{path}: this is a folder; name the file in it")
        if file.exists() and not file.is_file():  # it might never end
            raise InputError(f"{path}: this is a device, pipe or socket; give a file")
        if (size := file.stat().st_size) > MAX_SETTINGS_BYTES:
            limit = f"acqd's limit is {MAX_SETTINGS_BYTES >> 20} MiB for such a file"
            raise InputError(f"{path}: it has {size:,} bytes, and {limit}; is it the right one?")
        content = file.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    if (text := decode(content)) is None:
        raise InputError(f"{path}: this is not text; save it as plain text, in UTF-8")
    is_one_byte = not text.isascii() and text == content.decode("cp1252", errors="replace")
    if is_one_byte and _ONE_BYTE_LETTER.search(content):
        log.warning("%s: read as Windows-1252; if names look wrong, save it as UTF-8", path)
    return text
