"""The place in the repeating list of runs."""

from collections.abc import Sequence
from typing import NamedTuple

from acqd.station.sequence.settings import Step


class Label(NamedTuple):
    """What a run is stored as. Without type and port, nobody can tell what was injected."""

    type: str | None = None
    port: int | None = None
    flush: bool = False


class Rota:
    """A flush is an extra run of the first step, so that the step itself is still measured."""

    def __init__(self, steps: Sequence[Step], otherwise: Label, flush: bool) -> None:
        listed = [Label(step.type, step.port) for step in steps for _ in range(step.repeat)]
        self.flush_due = flush
        self._labels = listed or [otherwise]
        self._index = 0

    @property
    def next(self) -> Label:
        return self.upcoming(1)[0]

    def upcoming(self, count: int) -> list[Label]:
        labels = [self._labels[(self._index + n) % len(self._labels)] for n in range(count)]
        return [labels[0]._replace(flush=True), *labels[:-1]] if self.flush_due else labels

    def advance(self) -> None:
        if not self.flush_due:
            self._index = (self._index + 1) % len(self._labels)
        self.flush_due = False
