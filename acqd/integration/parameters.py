"""The parameters that can change in the course of a run. docs/methods.md describes each.

Slopes are in signal unit per second, heights in signal unit, and `_widths` in expected widths.
"""

from typing import Any, Literal, Self

from pydantic import Field, model_validator

from acqd.validation import Settings

Baseline = Literal[
    "drop",
    "valley-to-valley",
    "horizontal-forward",
    "horizontal-backward",
    "horizontal-minimum",
    "horizontal-mean",
]
FARTHEST_WIDTHS = 50  # that an option may look, which bounds a peak's delay and the memory
FARTHEST_BACK_WIDTHS = 10  # of cluster points are kept before a peak
FARTHEST_S = 600


class Parameters(Settings):
    # Conditioning
    remove_spikes: bool = True
    spike_factor: float | None = Field(None, ge=2, le=20)
    smoothing: Literal["none", "mean", "savitzky-golay"] = "none"
    smoothing_points: Literal[3, 5, 7, 9, 11] = 5

    # Noise
    noise: float | None = Field(None, ge=0)
    follow_noise: bool = False
    peak_noise: Literal["baseline", "rms", "peak-to-peak"] = "baseline"

    # Detection
    width_s: float | None = Field(None, gt=0)
    update_width: bool = True
    detect_by: Literal["slope", "curvature"] = "curvature"
    threshold: float = Field(5.0, gt=0)
    absolute_threshold: float = Field(0.0, ge=0)
    blank_threshold: float = Field(0.0, ge=0)
    falling_threshold: float = Field(0.0, ge=0)
    height_threshold: float = Field(0.0, ge=0)
    start_slope: float = Field(0.0, ge=0)
    end_slope: float = Field(0.0, ge=0)
    negative_peaks: bool = False
    inhibit: Literal["nothing", "points", "new-peaks"] = "nothing"
    fused_widths: float | None = Field(None, ge=0, le=FARTHEST_WIDTHS)
    fused_between: Literal["bounds", "crests"] = "bounds"
    separate_fused: bool = True
    separate_shoulders: bool = True
    minimum_rider_height: float = Field(0.0, ge=0)

    # Baselines
    baseline: Baseline = "drop"
    valley_slope: float = Field(0.0, ge=0)
    mend_baseline: bool = True
    tangent_percent: float = Field(10.0, ge=0, le=100)
    tangent_area_ratio: float | None = Field(None, ge=0)
    tangent_slope_ratio: float | None = Field(None, ge=0)
    tangent_start_widths: float = Field(0.0, ge=0, le=FARTHEST_BACK_WIDTHS)
    tangent_end_widths: float = Field(0.0, ge=0, le=FARTHEST_WIDTHS)
    lowest_start_widths: float = Field(0.0, ge=0, le=FARTHEST_BACK_WIDTHS)
    lowest_end_widths: float = Field(0.0, ge=0, le=FARTHEST_WIDTHS)
    average_start_widths: float | None = Field(None, ge=0, le=FARTHEST_WIDTHS)
    average_end_widths: float | None = Field(None, ge=0, le=FARTHEST_WIDTHS)
    regain_baseline: float = Field(0.0, ge=0)
    move_start_s: float = Field(0.0, ge=-FARTHEST_S, le=FARTHEST_S)
    move_start_from: Literal["bound", "crest"] = "bound"
    move_end_s: float = Field(0.0, ge=-FARTHEST_S, le=FARTHEST_S)
    move_end_from: Literal["bound", "crest"] = "bound"

    # Measuring and rejecting
    gaussian_fit: bool = False
    fit_rise: float = Field(0.4, gt=0, lt=1)
    fit_fall: float = Field(0.8, gt=0, lt=1)
    minimum_area: float = Field(0.0, ge=0)
    minimum_height: float = Field(0.0, ge=0)
    minimum_width_s: float = Field(0.0, ge=0)
    minimum_signal_to_noise: float = Field(0.0, ge=0)
    report_outliers: Literal["missing", "failed"] = "missing"
    reject_solvent: bool = False

    @model_validator(mode="after")
    def _smooths(self) -> Self:
        if self.smoothing == "savitzky-golay" and self.smoothing_points == 3:
            raise ValueError("smoothing_points is 3; savitzky-golay takes 5, 7, 9 or 11")
        return self

    def changed(self, **values: Any) -> Self:
        """A copy with other values, which are trusted."""
        return self.model_copy(update=values)

    def completed(self, **derived: Any) -> Self:
        """A copy in which derived values stand wherever none was given."""
        given = {key for key in self.model_fields_set if getattr(self, key) is not None}
        return self.changed(**{key: derived[key] for key in derived.keys() - given})

    def given(self) -> dict[str, Any]:
        """The parameters that were set here, as opposed to left at their defaults."""
        return {key: getattr(self, key) for key in self.model_fields_set & _NAMES}


_NAMES = frozenset(Parameters.model_fields)
