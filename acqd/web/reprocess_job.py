"""Reprocessing in the background, one job at a time."""

import logging
import threading
from pathlib import Path
from typing import Literal

from pydantic import BaseModel

from acqd.archive.planning import Scope
from acqd.archive.reprocessing import reprocess
from acqd.errors import AcqdError
from acqd.store.database import Database

log = logging.getLogger(__name__)

MOST_FAILURES = 20  # that are listed; a wrong method can fail on every run of a year


class JobStatus(BaseModel):
    state: Literal["idle", "running", "cancelling", "done", "cancelled", "failed"] = "idle"
    stage: str = ""
    done: int = 0
    total: int = 0
    runs_integrated: int = 0
    results_changed: int = 0
    failed: int = 0
    failures: list[str] = []
    stale: int | None = None  # results that are, now; not counted while a job runs

    @property
    def busy(self) -> bool:
        return self.state in ("running", "cancelling")


class _CancelledError(Exception):
    pass


class ReprocessJob:
    def __init__(self) -> None:
        self._status = JobStatus()
        self._lock = threading.Lock()
        self._thread: threading.Thread | None = None

    @property
    def status(self) -> JobStatus:
        return self._status.model_copy()

    def start(self, path: Path, scope: Scope) -> bool:
        """False if a job is running already."""
        with self._lock:
            if self._status.busy:
                return False
            self._status = JobStatus(state="running", stage="Looking for what is stale")
            self._thread = threading.Thread(
                target=self._work, args=(path, scope), name="reprocess", daemon=True
            )
            self._thread.start()
            return True

    def cancel(self) -> None:
        """It stops after the batch in hand, and what is done is kept."""
        with self._lock:
            if self._status.busy:
                self._status = self._status.model_copy(update={"state": "cancelling"})

    def close(self) -> None:
        self.cancel()
        if self._thread:
            self._thread.join()

    def _progress(self, stage: str, done: int, total: int) -> None:
        with self._lock:
            if self._status.state == "cancelling":
                raise _CancelledError
            self._status = JobStatus(state="running", stage=stage, done=done, total=total)

    def _work(self, path: Path, scope: Scope) -> None:
        try:
            # Opened anew: the limit that a request has on its reads is too short for years.
            with Database(path, create=False) as database:
                outcome = reprocess(database, **scope._asdict(), progress=self._progress)
            status = JobStatus(
                state="done",
                runs_integrated=outcome.integrated,
                results_changed=outcome.changed,
                failed=len(outcome.failures),
                failures=outcome.failures[:MOST_FAILURES],
            )
        except _CancelledError:
            status = JobStatus(state="cancelled")
        except AcqdError as error:
            status = JobStatus(state="failed", failures=[str(error)])
        except Exception as error:  # or the job would seem to run for ever
            log.exception("reprocessing failed")
            status = JobStatus(state="failed", failures=[repr(error)])
        with self._lock:
            self._status = status
