"""The container of Varian's .SMS and .RUN files: a directory of named sections."""

import struct
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from acqd.errors import InputError
from acqd.formats.errors import Incomplete
from acqd.formats.text import decode

EXPORT_AIA = "export the run as AIA (.cdf) from the Varian workstation"
SIGNATURE = b"\x1c\x00"  # where the directory starts
_HEAD = struct.Struct("<2xH26xH6x")  # version, and the index of the last entry
_ENTRY = struct.Struct("<II10x32s")  # start, end, name
_DIRECTORY_END = _HEAD.size + 64 * _ENTRY.size


@dataclass(frozen=True)
class Sections:
    named: list[tuple[str, bytes]]

    def find(self, prefix: str) -> list[bytes]:
        """Names go on with the address of a module, which differs between instruments."""
        return [body for name, body in self.named if name.startswith(prefix)]

    def one(self, prefix: str) -> bytes:
        found = self.find(prefix)
        if not found:
            raise unfinished(f"it has no {prefix} section")
        if len(found) > 1:
            raise unknown(f"it has {len(found)} {prefix} sections")
        return found[0]

    def text(self, prefix: str, offset: int, size: int) -> str | None:
        return text_at(next(iter(self.find(prefix)), b""), offset, size)

    def injected(self) -> datetime:
        """The log of the injection is written once the run has ended."""
        (unix_s,) = unpack("<2xI", self.one("InjectionLog"), "InjectionLog")
        if not unix_s:
            raise unfinished("its InjectionLog is blank")
        return datetime.fromtimestamp(unix_s, UTC)


def parse_sections(content: bytes, version: int) -> Sections:
    if len(content) < _DIRECTORY_END:
        raise unfinished(f"it ends after {len(content)} bytes, within its directory")
    found, last = _HEAD.unpack_from(content)
    if found != version:
        raise unknown(f"its format version is {found:#06x}, not {version:#06x}")
    entries = list(_ENTRY.iter_unpack(content[_HEAD.size : _DIRECTORY_END]))[: last + 1]
    # Reprocessing moves sections, so the last in the directory need not be the last in the file.
    if (size := max(end for _, end, _ in entries)) != len(content):
        raise unfinished(f"it has {len(content)} bytes, but its directory gives {size}")
    if any(start > end for start, end, _ in entries) or (
        sum(end - start for start, end, _ in entries) > size
    ):
        raise damaged("its sections overlap")
    return Sections([(text_at(name, 0, 32) or "", content[a:b]) for a, b, name in entries])


def unpack(layout: str, section: bytes, name: str) -> tuple[Any, ...]:
    if len(section) < struct.calcsize(layout):
        raise unknown(f"its {name} section has only {len(section)} bytes")
    return struct.unpack_from(layout, section)


def text_at(section: bytes, offset: int, size: int) -> str | None:
    """Text ends at the first NUL; what follows it is left over from the program's memory."""
    return (decode(section[offset : offset + size].partition(b"\0")[0]) or "").strip() or None


def unfinished(cause: str) -> Incomplete:
    advice = "wait for the run to end, or copy it again"
    return Incomplete(f"the file is truncated or still being written: {cause}; {advice}")


def unknown(cause: str) -> InputError:
    return InputError(f"acqd cannot vouch for this kind of Varian file: {cause}; {EXPORT_AIA}")


def damaged(cause: str) -> InputError:
    return InputError(f"the file is damaged: {cause}; copy it again, or {EXPORT_AIA}")
