"""A small GC/MS run in a database: m/z 85 peaks at 30 s, over a constant m/z 44."""

from datetime import UTC, datetime

import numpy as np

from acqd.scans import TIC, Scans, Spectrum
from acqd.store import channels, points, runs, scans
from acqd.store.database import Database


def add_gcms_run(path):
    time_s, mz = np.arange(120) / 2, np.array([44.0, 85.0])
    heights = 5 + 1000 * np.exp(-((time_s - 30) ** 2) / 8)
    made = Scans.of(time_s, [Spectrum(mz, np.array([200.0, height])) for height in heights])
    when = datetime(2020, 1, 1, tzinfo=UTC)
    with Database(path) as database, database.write() as connection:
        run = runs.start(connection, instrument="ms", name="<b>trap</b>", started=when)
        channel = channels.add(connection, run.id, TIC, scans=True)
        points.add(connection, channel, time_s, made.tic())
        scans.add(connection, channel, made)
        runs.end(connection, run.id, runs.State.COMPLETE, when)
    return run.id, made
