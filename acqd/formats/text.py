"""Tell text from binary data, and decode it as people's programs save it."""

import codecs
import os
import re

from acqd.errors import InputError
from acqd.formats import limits

# Control characters that no table holds. Binary formats show one within their first bytes.
_BINARY = re.compile(r"[\x00-\x08\x0e-\x19]")
SNIFFED_CHARACTERS = 256
# UTF-16 without its mark shows as ASCII with a zero beside each character.
_UNMARKED = {
    "utf-16-le": re.compile(rb"(?:[\t\n\r -~]\0){8}"),
    "utf-16-be": re.compile(rb"(?:\0[\t\n\r -~]){8}"),
}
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
    try:
        text = decode(limits.read_bytes(path, limits.MAX_SETTINGS_BYTES))
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    if text is None:
        raise InputError(f"{path}: this is not text; save it as plain text, in UTF-8")
    return text


def lines_of(text: str) -> list[str]:
    limits.check_points(max(text.count("\n"), text.count("\r")))
    return text.lstrip("\ufeff").rstrip(END_OF_FILE).splitlines()
