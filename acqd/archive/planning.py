"""Which runs a reprocessing integrates, and with which methods."""

from collections.abc import Callable, Generator
from contextlib import closing
from datetime import datetime
from typing import NamedTuple, TypeAlias

from sqlalchemy import Connection

from acqd.archive import workers
from acqd.archive.situation import Situation
from acqd.archive.workers import Done, Task
from acqd.errors import InputError
from acqd.store import integrations
from acqd.store.database import Database
from acqd.store.integrations import Finished

Progress: TypeAlias = Callable[[str, int, int], None]  # the stage, how much is done, and of what


class Scope(NamedTuple):
    """With a period or `everything`, runs are integrated whether or not they are stale."""

    instrument: str | None = None
    since: datetime | None = None
    until: datetime | None = None  # included
    everything: bool = False

    def instruments(self, connection: Connection) -> list[str]:
        names = integrations.instruments(connection)
        if self.instrument is None:
            return names
        if self.instrument not in names:
            have = f"it has runs of {', '.join(names)}" if names else "it has no runs"
            raise InputError(f"the database has no instrument {self.instrument}; {have}")
        return [self.instrument]


class Plan(NamedTuple):
    instrument: str
    tasks: list[Task]
    tomls: dict[int, str]  # of every method that the tasks need


def plan(situation: Situation, scope: Scope) -> Plan:
    """`situation` has the runs of the scope's period."""
    forced = bool(scope.everything or scope.since or scope.until)
    tasks = []
    for standing in situation.runs.values():
        run, bases = standing.finished
        ids = frozenset(b.channel_id for b in bases if forced or b.channel in standing.outdated)
        if ids:
            wanted = tuple(standing.wanted(b) if b.channel_id in ids else b for b in bases)
            tasks.append(Task(Finished(run, wanted), ids))
    used = {basis.method_id for task in tasks for basis in task.finished.bases}
    tomls = {key: situation.toml_of(key) for key in used if key is not None}
    return Plan(situation.instrument, tasks, tomls)


def carried_out(
    database: Database, planned: Plan, jobs: int | None, progress: Progress, failures: list[str]
) -> Generator[list[Done], None, None]:
    """Batch by batch. Each channel that cannot be integrated adds a sentence to `failures`."""
    stage, count = f"Integrating {planned.instrument}", 0
    batches = workers.worked(database, planned.tasks, planned.tomls, jobs or workers.cores())
    with closing(batches):
        for batch in batches:
            failures += (
                f"run {run.id} ({run.name}), channel {basis.channel}: {basis.error}"
                for (run, _), found, _ in batch
                for basis, *_ in found
                if basis.error
            )
            yield batch
            count += len(batch)
            progress(stage, count, len(planned.tasks))


def silently(stage: str, done: int, total: int) -> None:
    """The progress of a caller that wants none."""
