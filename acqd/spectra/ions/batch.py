"""Integrate all the scans of a run at once."""

from collections.abc import Iterable
from dataclasses import replace

from acqd.integration.batch import integrate
from acqd.integration.blocks import checked_segments
from acqd.integration.method import Method
from acqd.integration.results import Integration
from acqd.integration.tuning import tune
from acqd.scans import TIC, Scans
from acqd.spectra.ions.counting import tune_ion
from acqd.spectra.ions.scan_detector import ScanDetector
from acqd.spectra.ions.segments import after_delay, cut_at
from acqd.spectra.ions.tic_settings import with_tic_settings


def tune_scans(scans: Scans, method: Method | None = None) -> Method:
    """`method`, with what it leaves unset for the TIC filled in under `[ions.tic]`."""
    method = (method or Method()).for_channel(TIC)
    given, scans = method.for_tic(), after_delay(scans)
    return with_tic_settings(method, given, tune(scans.time_s, scans.tic(), given))


def integrate_scans(
    scans: Scans,
    method: Method | None = None,
    *,
    clip_level: float | None = None,
    run_type: str | None = None,
    segments_s: Iterable[float] = (),
) -> Integration:
    """The peaks of the TIC, and a named peak for each compound found on its target ion."""
    detector = ScanDetector(
        tune_scans(scans, method), run_type=run_type, segments_s=segments_s, clip_level=clip_level
    )
    detector.feed(scans)
    detector.finish()
    return detector.result()


def integrate_ion(
    scans: Scans,
    mz: float,
    method: Method | None = None,
    *,
    run_type: str | None = None,
    segments_s: Iterable[float] = (),
) -> Integration:
    """Every peak on one ion's trace, named by the compounds whose target it is."""
    method = (method or Method()).for_channel(TIC).for_ion(mz)
    method = method.changed(compounds=tuple(c for c in method.compounds if c.is_on(mz)))
    scans, bounds_s = after_delay(scans), checked_segments(segments_s)
    time_s, signal = scans.time_s, scans.ion(mz)
    method = cut_at(tune_ion(time_s, signal, method), bounds_s)
    result = integrate(time_s, signal, method, run_type=run_type, segments_s=bounds_s)
    return replace(result, peaks=[peak._replace(ion=mz) for peak in result.peaks])
