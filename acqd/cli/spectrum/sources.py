"""Where raw scans come from, and their processed spectra go: a file, or a stored run."""

from datetime import UTC, datetime
from pathlib import Path
from typing import TypeAlias

from acqd.errors import InputError
from acqd.formats import saved_spectra
from acqd.formats.hints import NO_HINTS, Hints
from acqd.formats.reading import read
from acqd.formats.spectra import read_spectrum
from acqd.scans import TIC, Scans
from acqd.spectra.history import Processed, Saved
from acqd.store import processed_spectra, recordings, runs
from acqd.store.database import Database
from acqd.trace import Recording, Trace


class FileSource:
    def __init__(self, file: str, hints: Hints = NO_HINTS) -> None:
        self.file, self._path, self._hints = file, Path(file), hints
        self.label = self._path.name
        if not self._path.exists():
            raise InputError(f"{file}: No such file or directory")

    def __str__(self) -> str:
        return self.file

    def recording(self) -> Recording:
        """Two columns are a spectrum here, unless headed as time; `read` has to guess."""
        try:
            scans = Scans.of([0.0], [read_spectrum(self.file, self._hints)])
        except InputError:
            # Another format, or else a fault that it names too.
            return read(self.file, **self._hints.keywords)
        return Recording((Trace(scans.time_s, scans.tic(), TIC),), scans=scans, timed=False)

    def saved(self) -> list[Saved]:
        return [self.recall(name) for name in saved_spectra.names(self._path)]

    def recall(self, name: str) -> Saved:
        return saved_spectra.load(self._path, name)

    def save(self, name: str, processed: Processed) -> Path:
        saved_spectra.save(self._path, Saved(name, datetime.now(UTC), processed))
        return saved_spectra.folder_of(self._path)


class RunSource:
    def __init__(self, file: str, run: str) -> None:
        self.file = file
        with Database(file, create=False) as database, database.read() as connection:
            found = runs.find(connection, run)
        self._id, self.label = found.id, found.name

    def __str__(self) -> str:
        return f"{self.file}: run {self._id}"

    def recording(self) -> Recording:
        with Database(self.file, create=False) as database, database.read() as connection:
            return recordings.load(connection, self._id).recording

    def saved(self) -> list[Saved]:
        with Database(self.file, create=False) as database, database.read() as connection:
            names = processed_spectra.names(connection, self._id)
            return [processed_spectra.load(connection, self._id, name) for name in names]

    def recall(self, name: str) -> Saved:
        with Database(self.file, create=False) as database, database.read() as connection:
            return processed_spectra.load(connection, self._id, name)

    def save(self, name: str, processed: Processed) -> Path:
        with Database(self.file, create=False) as database, database.write() as connection:
            processed_spectra.save(connection, self._id, Saved(name, datetime.now(UTC), processed))
        return Path(self.file)


Source: TypeAlias = FileSource | RunSource
