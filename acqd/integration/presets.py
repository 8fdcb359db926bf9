"""Each program's defaults, as far as its manual gives them. docs/methods.md lists them."""

from typing import Any, Literal

Preset = Literal["star", "ms-workstation", "gcwerks", "clarity"]

_VARIAN = {"remove_spikes": False, "width_s": 4.0, "detect_by": "slope", "tangent_percent": 10.0}
# Neither GCWerks nor Clarity removes spikes, follows the width or skims unless told to.
_PLAIN = {"remove_spikes": False, "update_width": False, "tangent_percent": 0.0}

DEFAULTS: dict[Preset | None, dict[str, Any]] = {
    None: {},
    "star": {
        **_VARIAN,
        "update_width": True,
        "threshold": 5.0,
        "minimum_area": 1000.0,
        "after_last_reference": "hold",
    },
    "ms-workstation": {
        **_VARIAN,
        "update_width": False,
        "spike_factor": 5.0,
        "minimum_area": 500.0,
        "after_last_reference": "scale",
    },
    "gcwerks": {
        **_PLAIN,
        "width_s": 10.0,
        "absolute_threshold": 10.0,
        "fused_widths": 0.75,
        "average_start_widths": 0.25,
        "average_end_widths": 0.25,
    },
    "clarity": {**_PLAIN, "detect_by": "slope"},
}

# What differs on the trace of one ion.
ION_DEFAULTS: dict[Preset | None, dict[str, Any]] = {
    "gcwerks": {
        "width_s": 2.0,
        "average_start_widths": 0.5,
        "average_end_widths": 0.5,
        "gaussian_fit": True,
    },
}
