"""Agilent ChemStation: .ch and .ms files, and the .D folders that hold them."""

import logging
import os
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from acqd.errors import InputError
from acqd.formats import limits
from acqd.formats.chemstation_files import CH_SIGNATURES, MS_SIGNATURE, read_ch, read_ms
from acqd.formats.content import opened
from acqd.trace import Recording

log = logging.getLogger(__name__)

SIGNATURES = (*CH_SIGNATURES, MS_SIGNATURE)
SUFFIXES = (".ms", ".ch")
_DAYS = ("%d-%b-%y,", "%d %b %y")
_CLOCKS = ("%H:%M:%S", "%I:%M %p", "%I:%M:%S %p", "%H:%M")


def is_run_folder(path: str | os.PathLike[str]) -> bool:
    """Whether this folder is one run, rather than a place to look for runs."""
    if Path(os.path.abspath(path)).suffix.lower() != ".d":  # noqa: PTH100 (links keep their names)
        return False
    try:
        return bool(_signal_files(Path(path)))
    except OSError:
        return False


def read_folder(folder: Path) -> Recording:
    """Its mass spectra, or else all its detectors."""
    files = _signal_files(folder)
    if files[0].suffix.lower() == ".ms":
        if others := ", ".join(path.name for path in files[1:]):
            log.warning(
                "%s: %s is read; name %s outright to read it", folder, files[0].name, others
            )
        files = files[:1]
    parts: list[Recording] = []
    for path in files:
        with opened(path) as content:
            parts.append(_read(content, path))
            limits.check_channels(len(parts))
            limits.check_points(sum(part.signal.size for part in parts))
    return _dated(replace(parts[0], traces=tuple(part.traces[0] for part in parts)), folder)


def read_file(content: bytes, source: str) -> Recording:
    return _dated(_read(content, Path(source)), Path(source))


def _signal_files(folder: Path) -> list[Path]:
    files = (path for path in folder.iterdir() if not path.name.startswith("."))
    by_name = sorted(files, key=lambda path: path.name.lower())
    return [path for suffix in SUFFIXES for path in by_name if path.suffix.lower() == suffix]


def _read(content: bytes, path: Path) -> Recording:
    if content.startswith(MS_SIGNATURE):
        return read_ms(content, path)
    if content.startswith(CH_SIGNATURES):
        return read_ch(content, path)
    raise InputError(
        "this ChemStation file is unfinished, or of a version that acqd does not read; "
        "export the run as ANDI/AIA"
    )


def _dated(recording: Recording, path: Path) -> Recording:
    started = _time(" ".join(str(recording.details.get("date", "")).split()))
    if started and not started.tzinfo:
        message = "%s: its clock time %s has no zone, and is taken as UTC"
        log.warning(message, path, started.isoformat(" ", "minutes"))
        started = started.replace(tzinfo=UTC)
    return replace(recording, started=started and started.astimezone(UTC))


def _time(text: str) -> datetime | None:
    for layout in (f"{day} {at}{zone}" for day in _DAYS for at in _CLOCKS for zone in ("", " %z")):
        with suppress(ValueError):
            return datetime.strptime(text, layout)  # noqa: DTZ007 (the caller settles the zone)
    return None
