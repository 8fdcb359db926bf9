"""What is known of a folder's files, so that each is read only when it is new or has changed.

Its calls block, and belong on one thread of their own.
"""

import logging
import os
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from fnmatch import fnmatchcase
from pathlib import Path
from typing import NamedTuple

from acqd.archive import run_names
from acqd.errors import InputError
from acqd.formats.errors import Incomplete
from acqd.formats.reading import read
from acqd.instrument import LinkError
from acqd.trace import Recording
from acqd_drivers.folder.settings import FolderSettings

log = logging.getLogger(__name__)

SUFFIXES = (".sms", ".xms", ".cdf", ".mzml")  # .XMS, so that its refusal is heard
# Longer than any run, as a share may show no change in a file while it is being written.
ABANDONED_S = 4 * 3600.0


class Stamp(NamedTuple):
    size: int
    modified_s: float

    @classmethod
    def of(cls, path: Path) -> "Stamp":
        status = path.stat()
        return cls(status.st_size, status.st_mtime)


class Run(NamedTuple):
    """Runs sort by their start."""

    started: datetime
    path: Path
    identity: str


@dataclass
class _File:
    stamp: Stamp
    seen_s: float  # when it first had this stamp, by our clock; the writer's may be wrong
    examined: bool = False
    incomplete: bool = False
    run: Run | None = None


class Catalogue:
    def __init__(self, folder: Path, settings: FolderSettings) -> None:
        self.complaints: list[str] = []  # for the caller to announce and clear
        self._folder = folder
        self._settings = settings
        self._files: dict[Path, _File] = {}
        self._reported: set[str] = set()

    def check(self) -> None:
        try:
            os.scandir(self._folder).close()
        except OSError as error:
            raise LinkError(
                f"{self._folder}: {error.strerror}; check the path, and that the share is mounted"
            ) from error

    def look(self) -> list[Path]:
        """The files that have come to rest and are yet to be read."""
        self.check()
        files, now_s = {}, time.monotonic()
        for path, stamp in self._listing():
            known = self._files.get(path)
            files[path] = file = known if known and known.stamp == stamp else _File(stamp, now_s)
            if file.incomplete and now_s - file.seen_s >= ABANDONED_S:
                self._complain(f"{path}: the file was never finished; copy or export it again")
        self._files, rested_s = files, now_s - self._settings.settle_s
        return [path for path, f in files.items() if not f.examined and f.seen_s <= rested_s]

    def runs(self) -> list[Run]:
        return sorted(file.run for file in self._files.values() if file.run)

    def examine(self, path: Path) -> tuple[Run, Recording] | None:
        """Read a file of the last look. None if it has no whole run, or has changed since."""
        file = self._files[path]
        file.examined, file.run = True, None
        try:
            recording, failure = _read_scans(path), None
        except Exception as error:  # not even a fault in a reader may hold up the other files
            recording, failure = None, error
        if not _unchanged(path, file.stamp):
            file.examined = False
        elif recording is not None:
            file.run = Run(_start(recording, path, file.stamp), path, recording.identity)
            return file.run, recording
        elif isinstance(failure, Incomplete):
            file.incomplete = True
        elif isinstance(failure, InputError):
            file.examined = not isinstance(failure.__cause__, OSError)  # a lock may be lifted
            self._complain(str(failure))
        else:
            self._complain(f"{path}: reading it failed ({failure!r}); export it as ANDI/AIA")
        return None

    def _listing(self) -> Iterator[tuple[Path, Stamp]]:
        pattern, since = self._settings.pattern.lower(), self._settings.since
        since_s = datetime(*since.timetuple()[:3], tzinfo=UTC).timestamp() if since else None
        for folder, _, names in os.walk(self._folder, onerror=self._unreadable):
            for name in names:
                lower = name.lower()
                if lower.endswith(SUFFIXES) and lower[0] != "." and fnmatchcase(lower, pattern):
                    try:
                        stamp = Stamp.of(path := Path(folder, name))
                    except OSError as error:
                        self._unreadable(error)
                        continue
                    if since_s is None or stamp.modified_s >= since_s:
                        yield path, stamp

    def _unreadable(self, error: OSError) -> None:
        if not isinstance(error, FileNotFoundError):  # renamed while we looked
            self._complain(f"{error.filename}: {error.strerror}")

    def _complain(self, message: str) -> None:
        if message not in self._reported:
            self._reported.add(message)
            self.complaints.append(message)
            log.warning("not taken in: %s", message)


def label_of(path: Path) -> run_names.Label:
    """What the file's name says. One that is nearly a run's name is refused, not guessed at."""
    try:
        return run_names.parse(path.name) or run_names.Label()
    except InputError as error:
        raise InputError(f"{path}: {error}; rename the file") from error


def _read_scans(path: Path) -> Recording:
    label = label_of(path)
    recording = read(path)
    if not recording.timed:
        raise InputError(f"{path}: it holds spectra without times, not a run; move it")
    if recording.scans is None or not len(recording.scans):
        raise InputError(f"{path}: it holds no mass spectra; move it, or set the link's pattern")
    return replace(recording, started=recording.started or label.started)  # part of its identity


def _unchanged(path: Path, stamp: Stamp) -> bool:
    try:
        return Stamp.of(path) == stamp
    except OSError:  # the next look tells why
        return False


def _start(recording: Recording, path: Path, stamp: Stamp) -> datetime:
    """The name comes first, as in an import; a file that agrees with it adds the seconds.

    A file that says nothing either way is taken to have been written as its run ended.
    """
    named = label_of(path).started
    if recording.started is not None:
        own = recording.started.astimezone(UTC)
        return own if named is None or named == own.replace(second=0, microsecond=0) else named
    ended = datetime.fromtimestamp(stamp.modified_s, UTC)
    return ended - timedelta(seconds=float(recording.time_s[-1]))
