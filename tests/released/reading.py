"""All that a released database gives back, in the form of its expected.json."""

import hashlib

import numpy as np

from acqd.store import outbox, processed_spectra, recordings
from acqd.store.database import Database


def digest(*arrays):
    return hashlib.sha256(np.concatenate(arrays).astype("<f8").tobytes()).hexdigest()


def stored(db, run_ids):
    with Database(db, create=False) as database, database.read() as connection:
        return {
            "runs": [_run(connection, run_id) for run_id in run_ids],
            "events": [list(message) for message in outbox.pending(connection)],
        }


def _run(connection, run_id):
    run = recordings.load(connection, run_id)
    scans = run.recording.scans
    return {
        "points": [digest(each.time_s, each.signal) for each in run.recording.traces],
        "monitors": [digest(each.time_s, each.signal) for each in run.monitors.values()],
        "scans": scans and digest(scans.time_s, scans.starts, scans.mz, scans.intensity),
        "gaps": [list(gap) for gaps in run.gaps.values() for gap in gaps],
        "spectra": processed_spectra.names(connection, run_id),
    }
