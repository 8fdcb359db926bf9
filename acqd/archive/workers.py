"""Runs integrated again on all cores. The workers only read; the caller stores what they find."""

import logging
import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Generator, Mapping, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path
from typing import NamedTuple

from acqd.archive.measuring import measured
from acqd.archive.method_changes import Versions
from acqd.archive.reintegration import integrated
from acqd.errors import AcqdError
from acqd.integration.results import Peak
from acqd.store import channels
from acqd.store.database import Database
from acqd.store.integrations import Basis, Finished
from acqd.store.results import Row

log = logging.getLogger(__name__)

# A batch is one transaction: a few milliseconds of the lock, and all that an interruption loses.
BATCH_RUNS, BATCH_POINTS = 24, 300_000
POINTS_WORTH_WORKERS = 1_000_000  # fewer are done by the time that a process has started
MS_WEIGHT = 50  # a scan costs about as much as this many points
BATCHES_AHEAD = 3  # for each worker, so that none waits while the caller writes
NICENESS = 10  # the daemon comes first


class Task(NamedTuple):
    finished: Finished  # its bases are those wanted
    channel_ids: frozenset[int]  # the channels to integrate


class Found(NamedTuple):
    basis: Basis
    peaks: list[Peak]
    noise: float | None = None
    method_toml: str = ""


class Done(NamedTuple):
    finished: Finished
    found: list[Found]
    rows: list[Row]


def cores() -> int:
    return len(os.sched_getaffinity(0))


def worked(
    database: Database, tasks: Sequence[Task], tomls: Mapping[int, str], jobs: int
) -> Generator[list[Done], None, None]:
    """Batch by batch, in order. Close the generator to stop the workers."""
    batches = _batches(tasks)
    if jobs == 1 or sum(map(_size, tasks)) < POINTS_WORTH_WORKERS:
        yield from map(_Worker(database, tomls).work, batches)
        return
    # Spawned, as a forked child would inherit the caller's open SQLite files.
    context = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(jobs, context, _start, (database.path, dict(tomls)))
    waiting: deque[Future[list[Done]]] = deque()
    try:
        for batch in batches:
            waiting.append(_submit(pool, batch))
            if len(waiting) >= jobs * BATCHES_AHEAD:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    except BrokenProcessPool as error:
        raise AcqdError(
            "a worker was killed, perhaps for want of memory; what is done is kept, so run "
            "acqd reprocess again, with fewer --jobs"
        ) from error
    finally:
        pool.shutdown(cancel_futures=True)


def _submit(pool: ProcessPoolExecutor, batch: list[Task]) -> Future[list[Done]]:
    """A worker that starts here inherits the mask, so Ctrl-C only ever reaches the caller."""
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        return pool.submit(_work, batch)
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _size(task: Task) -> int:
    has_scans = any(basis.scans for basis in task.finished.bases)
    return task.finished.run.points * (MS_WEIGHT if has_scans else 1)


def _batches(tasks: Sequence[Task]) -> Generator[list[Task], None, None]:
    batch: list[Task] = []
    for task in tasks:
        batch.append(task)
        if len(batch) >= BATCH_RUNS or sum(map(_size, batch)) >= BATCH_POINTS:
            yield batch
            batch = []
    if batch:
        yield batch


class _Worker:
    def __init__(self, database: Database, tomls: Mapping[int, str]) -> None:
        self._database = database
        self._versions = Versions(tomls.__getitem__)

    def work(self, batch: list[Task]) -> list[Done]:
        return [self._run(task) for task in batch]

    def _run(self, task: Task) -> Done:
        run, bases = task.finished
        with self._database.read() as connection:
            stored = {each.id: each for each in channels.of_run(connection, run.id)}
        found = {
            basis.channel_id: self._channel(run.instrument, stored[basis.channel_id], basis)
            for basis in bases
            if basis.channel_id in task.channel_ids
        }
        bases = tuple(found[b.channel_id].basis if b.channel_id in found else b for b in bases)
        finished, peaks = Finished(run, bases), {key: each.peaks for key, each in found.items()}
        with self._database.read() as connection:
            rows = measured(connection, finished, self._versions, peaks)
        return Done(finished, list(found.values()), rows)

    def _channel(self, instrument: str, stored: channels.StoredChannel, basis: Basis) -> Found:
        method = self._versions.for_channel(basis.method_id, basis.channel)
        try:
            result = integrated(self._database, instrument, stored, basis, method)
        except AcqdError as error:
            return Found(basis._replace(error=str(error)), [])
        except Exception as error:  # a fault of ours in one run must not stop a year of them
            log.exception("run %d could not be integrated", stored.run_id)
            return Found(basis._replace(error=repr(error)), [])
        return Found(basis, result.peaks, result.noise, result.method.to_toml())


_own: list[_Worker] = []  # of this process, if it is a worker


def _start(path: Path, tomls: Mapping[int, str]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.nice(NICENESS)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    _own.append(_Worker(Database(path, create=False), tomls))


def _end_with_parent() -> None:
    """A caller that is killed cannot stop its workers."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _work(batch: list[Task]) -> list[Done]:
    return _own[0].work(batch)
