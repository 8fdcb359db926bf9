"""Integrate: the chromatographic detector, run along the m/z axis of a profile."""

from typing import NamedTuple

from acqd.integration.batch import integrate
from acqd.integration.method import Method
from acqd.scans import Spectrum
from acqd.spectra.checks import check_number, check_profile
from acqd.spectra.sampling import with_zeros

BASELINE_ZEROS = 100  # on either side of a gap: enough for the detector to see a peak end


class SpectrumPeak(NamedTuple):
    mz: float
    start_mz: float
    end_mz: float
    area: float  # intensity x m/z
    height: float
    width_mz: float  # at half height
    signal_to_noise: float
    code: str
    baseline_start: float
    baseline_end: float
    marks: tuple[str, ...] = ()


def integrate_spectrum(
    spectrum: Spectrum, *, peak_width_mz: float | None = None, method: Method | None = None
) -> list[SpectrumPeak]:
    """Peaks with baselines and areas. Where `method` speaks of seconds, read m/z."""
    check_profile("integrate", spectrum)
    method = method or Method()
    if peak_width_mz is not None:
        check_number("peak_width_mz", peak_width_mz, 0)
        method = method.changed(width_s=float(peak_width_mz))
    filled, _ = with_zeros(spectrum, BASELINE_ZEROS)
    if len(filled.mz) < 2:
        return []
    # A mass peak of a few points is no spike.
    method = method.completed(remove_spikes=False)
    return [
        SpectrumPeak(
            peak.retention_time_s,
            peak.start_s,
            peak.end_s,
            peak.area,
            peak.height,
            peak.width_s,
            peak.signal_to_noise,
            peak.code,
            peak.baseline_start,
            peak.baseline_end,
            peak.marks,
        )
        for peak in integrate(filled.mz, filled.intensity, method).peaks
    ]
