"""Work through the files of one call, so that a bad one does not cost the others."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, TypeVar

import typer

from acqd.cli.output import complain
from acqd.errors import AcqdError, InputError
from acqd.formats.hints import NO_HINTS, Hints

if TYPE_CHECKING:
    from acqd.trace import Recording, Trace

Result = TypeVar("Result")


def as_run(path: str, recording: "Recording") -> "Recording":
    """Refuses a library or a lone spectrum, whose "times" only count the spectra."""
    if not recording.timed:
        raise InputError(f"{path}: it holds spectra without times, not a run; use acqd spectrum")
    return recording


class Files:
    """Each failure gets one line as it happens; `finish` turns any into exit code 1."""

    def __init__(
        self, paths: Iterable[str], run: str | None = None, hints: Hints = NO_HINTS
    ) -> None:
        """With `run`, the files are databases, and that is the run to take from each."""
        self._paths, self._run, self._hints = paths, run, hints
        self.run_type: str | None = None  # of the last recording; only a stored run has one
        self.clip_levels: dict[str, float | None] = {}  # likewise, by channel
        self.methods_toml: dict[str, str | None] = {}  # likewise: what each was integrated with
        self._failed = False

    def recordings(self) -> Iterator[tuple[str, "Recording"]]:
        from acqd.formats.reading import read

        for path in self._paths:
            try:
                if self._run is None:
                    yield path, read(path, **self._hints.keywords)
                else:
                    yield path, self._stored(path, self._run)
            except AcqdError as error:
                self.fail(error)

    def apply(
        self, work: Callable[["Recording", "Trace"], Iterable[Result]]
    ) -> Iterator[tuple[str, Result]]:
        """Do `work` on every trace of every file, and yield each of its results."""
        for path, recording in self.recordings():
            try:
                as_run(path, recording)
            except InputError as error:
                self.fail(error)
                continue
            for trace in recording.traces:
                try:
                    yield from ((path, result) for result in work(recording, trace))
                except AcqdError as error:
                    self.fail(f"{path}: {trace.channel}: {error}")

    def _stored(self, path: str, run: str) -> "Recording":
        from acqd.store import recordings, runs
        from acqd.store.database import Database

        with Database(path, create=False) as database, database.read() as connection:
            stored = recordings.load(connection, runs.find(connection, run).id)
        traces = tuple(trace for trace in stored.recording.traces if len(trace.time_s))
        if not traces:
            raise InputError(f"{path}, run {stored.run.id}: it has no points")
        self.run_type = stored.run.type
        self.clip_levels = {name: each.clip_level for name, each in stored.channels.items()}
        self.methods_toml = {
            name: each.method_toml or stored.method_toml for name, each in stored.channels.items()
        }
        return replace(stored.recording, traces=traces)

    def finish(self) -> None:
        if self._failed:
            raise typer.Exit(1)

    def fail(self, message: object) -> None:
        self._failed = True
        complain(message)
