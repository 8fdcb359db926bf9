"""The lines of a text format, within the limits."""

from acqd.formats import limits
from acqd.text.decoding import END_OF_FILE, decode

__all__ = ["decode", "lines_of"]


def lines_of(text: str) -> list[str]:
    limits.check_points(max(text.count("\n"), text.count("\r")))
    return text.lstrip("\ufeff").rstrip(END_OF_FILE).splitlines()
