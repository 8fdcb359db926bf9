"""Compare the peak of a qualifier ion with the target's."""

from collections.abc import Iterable

from acqd.integration.compounds import Qualifier
from acqd.integration.results import Peak, QualifierRatios

# The ions of one compound rise and fall together. A peak whose apex lies outside the upper half
# of the target's belongs to something else.
APART_WIDTHS = 0.5


def compared(qualifier: Qualifier, peaks: Iterable[Peak], target: Peak) -> QualifierRatios:
    """The ratios of the largest of the qualifier's `peaks` that elute with the target."""
    apex_s, apart_s = target.retention_time_s, APART_WIDTHS * target.width_s
    near = (peak for peak in peaks if abs(peak.retention_time_s - apex_s) <= apart_s)
    peak = max(near, key=lambda peak: peak.area, default=None)
    if peak is None:
        return QualifierRatios(qualifier.mz, expected_ratio=qualifier.ratio)
    area_ratio = _ratio(peak.area, target.area)
    return QualifierRatios(
        mz=qualifier.mz,
        retention_time_ratio=_ratio(peak.retention_time_s, apex_s),
        area_ratio=area_ratio,
        height_ratio=_ratio(peak.height, target.height),
        width_ratio=_ratio(peak.width_s, target.width_s),
        expected_ratio=qualifier.ratio,
        passes=area_ratio is not None and qualifier.accepts(area_ratio),
    )


def _ratio(value: float, target: float) -> float | None:
    return value / target if target else None
