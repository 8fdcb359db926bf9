"""Work through the files of one call, so that a bad one does not cost the others."""

from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, TypeVar

import typer

from acqd.cli.output import complain
from acqd.errors import AcqdError

if TYPE_CHECKING:
    from acqd.trace import Recording, Trace

Result = TypeVar("Result")


class Files:
    """Each failure gets one line as it happens; `finish` turns any into exit code 1."""

    def __init__(self, paths: Iterable[str]) -> None:
        self._paths = paths
        self._failed = False

    def recordings(self) -> Iterator[tuple[str, "Recording"]]:
        from acqd.formats.reading import read

        for path in self._paths:
            try:
                yield path, read(path)
            except AcqdError as error:
                self.fail(error)

    def apply(self, work: Callable[["Trace"], Result]) -> Iterator[tuple[str, "Trace", Result]]:
        """Do `work` on every trace of every file."""
        for path, recording in self.recordings():
            for trace in recording.traces:
                try:
                    yield path, trace, work(trace)
                except AcqdError as error:
                    self.fail(f"{path}: {trace.channel}: {error}")

    def finish(self) -> None:
        if self._failed:
            raise typer.Exit(1)

    def fail(self, message: object) -> None:
        self._failed = True
        complain(message)
