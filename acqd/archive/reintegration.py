"""A stored channel through the detector again. Nothing is written here."""

from sqlalchemy import Connection

from acqd.integration.batch import integrate
from acqd.integration.detector import Detector
from acqd.integration.method import Method
from acqd.integration.noise_monitor import MIN_MONITOR_POINTS
from acqd.integration.results import Integration
from acqd.integration.tuning import tune
from acqd.spectra.ions import ScanDetector, tune_scans
from acqd.store import outbox, points, scans
from acqd.store.channels import StoredChannel
from acqd.store.database import Database
from acqd.store.integrations import Basis
from acqd.trace import Array


def integrated(
    database: Database, instrument: str, channel: StoredChannel, basis: Basis, method: Method
) -> Integration:
    """As the daemon would, if it acquired the run; or else as `acqd integrate` would its file."""
    if not channel.points:
        return Integration([], 0.0, method)
    tuned = not basis.acquired or instrument == outbox.REPLAY
    if channel.scans:
        with database.read() as connection:
            spectra = scans.load(connection, channel.id)
        searching = ScanDetector(
            tune_scans(spectra, method) if tuned else method,
            run_type=basis.run_type,
            segments_s=channel.segments_s,
            clip_level=channel.clip_level,
        )
        searching.feed(spectra)
        searching.finish()
        return searching.result()
    with database.read() as connection:
        trace = points.load(connection, channel.id)
        monitor = _monitor(connection, channel) if basis.acquired else None
    if not basis.acquired:
        return integrate(*trace, method, clip_level=channel.clip_level, run_type=basis.run_type)
    detector = Detector(
        tune(*trace, method) if tuned else method,
        monitor=monitor,
        clip_level=channel.clip_level,
        lsb=channel.lsb,
        run_type=basis.run_type,
    )
    detector.feed(*trace)
    detector.finish()
    return detector.result()


def _monitor(connection: Connection, channel: StoredChannel) -> tuple[Array, Array] | None:
    window = points.load(connection, channel.id, points.Kind.MONITOR)
    return window if len(window[0]) >= MIN_MONITOR_POINTS else None
