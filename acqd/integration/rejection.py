"""Which measured peaks are reported."""

from acqd.integration.parameters import Parameters
from acqd.integration.results import Peak


def judged(peak: Peak, parameters: Parameters) -> Peak | None:
    """The peak as it is reported, if it is. The limits are on magnitudes."""
    outlier = (
        abs(peak.area) < parameters.minimum_area
        or abs(peak.height) < parameters.minimum_height
        or 0 < parameters.minimum_width_s >= peak.width_s
        or abs(peak.signal_to_noise) < parameters.minimum_signal_to_noise
    )
    if not outlier:
        return peak
    if parameters.report_outliers == "failed":
        return peak._replace(marks=(*peak.marks, "failed"))
    return None
