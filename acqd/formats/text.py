"""Tell text from binary data, and decode it as people's programs save it."""

import codecs
import re

# Control characters that no table holds. Binary formats show one within their first bytes.
_BINARY = re.compile(r"[\x00-\x08\x0e-\x19]")
SNIFFED_CHARACTERS = 256


def decode(content: bytes) -> str | None:
    """Return the text, or None if this is not text."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = content.decode("utf-16", errors="replace")
    else:
        try:
            text = content.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = content.decode("cp1252", errors="replace")
    return None if _BINARY.search(text, 0, SNIFFED_CHARACTERS) else text
