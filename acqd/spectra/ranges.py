"""Ranges of scans, typed as 606:612,631:637. Scans count from 1, and both ends are included."""

import re
from collections.abc import Sequence
from typing import TypeAlias

from acqd.errors import InputError
from acqd.scans import Scans
from acqd.spectra.checks import check_scan

Ranges: TypeAlias = str | Sequence[tuple[int, int]]


def parse_ranges(text: str, name: str = "ranges") -> list[tuple[int, int]]:
    """The first and last scan of each range. A lone number is one scan."""
    ranges = []
    for part in text.split(","):
        if not (found := re.fullmatch(r"\s*(\d{1,18})\s*(?::\s*(\d{1,18})\s*)?", part)):
            raise InputError(f"{name} is {text!r}; write scans as 619:626, or 606:612,631:637")
        ranges.append((int(found[1]), int(found[2] or found[1])))
    return ranges


def scan_indices(scans: Scans, ranges: Ranges, name: str) -> list[int]:
    """The scans in the ranges, each once, counted from 0."""
    indices: set[int] = set()
    for pair in parse_ranges(ranges, name) if isinstance(ranges, str) else ranges:
        if not isinstance(pair, tuple | list) or len(pair) != 2:
            raise InputError(f'{name} is {ranges!r}; write "619:626" or [(619, 626)]')
        first, last = pair
        for number in pair:
            check_scan(f"a scan in {name}", number, scans)
        if last < first:
            raise InputError(
                f"{name} has {first}:{last}, which runs backward; write {last}:{first}"
            )
        indices.update(range(first - 1, last))
    return sorted(indices)
