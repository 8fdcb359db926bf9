"""Peak labels that never overlap: where room is short, named and tall peaks get it."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from acqd.integration.results import Peak
from acqd.trace import Trace

FONT_PT = 7
# An upright label takes one line of type, and a little air for the margins beside the panel.
PITCH_IN = 1.35 * FONT_PT / 72
# Above this share of the panel, a label no longer fits over its apex.
HIGHEST_STANDING = 0.81


def label_peaks(
    axes: Axes, trace: Trace, peaks: Sequence[Peak], width_in: float, numbers: Sequence[int] = ()
) -> None:
    """Label each apex with the peak's number in the table, its time and its name."""
    (left_s, right_s), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    pitch_s = (right_s - left_s) * PITCH_IN / width_in
    taken_s: list[float] = []
    numbered = zip(numbers or range(1, len(peaks) + 1), peaks, strict=True)
    ranked = sorted(numbered, key=lambda item: (not item[1].name, -abs(item[1].height)))
    for number, peak in ranked:
        time_s = peak.retention_time_s
        if not left_s <= time_s <= right_s or any(abs(time_s - at) < pitch_s for at in taken_s):
            continue
        taken_s.append(time_s)
        apex = float(np.interp(time_s, trace.time_s, trace.signal))
        # A label with no room above its apex hangs from the top of the panel instead.
        hangs = apex > bottom + HIGHEST_STANDING * (top - bottom)
        axes.annotate(
            f"{number}: {time_s:.1f} {peak.name or ''}".rstrip(),
            (time_s, top if hangs else max(apex, bottom)),
            xytext=(0, 0 if hangs else 3),
            textcoords="offset points",
            rotation=90,
            fontsize=FONT_PT,
            horizontalalignment="center",
            verticalalignment="top" if hangs else "bottom",
            bbox={"facecolor": "white", "edgecolor": "none", "alpha": 0.75, "pad": 0.3},
            annotation_clip=False,
        )
