"""Crests that are no peaks of their own, and go to the peak that they sit on."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from acqd.integration.drafts import Draft
from acqd.integration.points import Points

# A crest is roughness if it stands above its own tangent by less than this share of the signal
# beneath it. The share grows steeply where its core is less than NARROW of the width of the peak
# that it sits on, since neighbouring compounds elute with like widths.
RIPPLE_SHARE, NARROW = 0.02, 0.25
# It grows up to these: for a crest with a maximum of its own, for a shoulder low on the peak,
# where a narrow peak may well ride on a solvent, and for a shoulder above HIGH of its height.
MOST_WITH_TOP, MOST_LOW, MOST_HIGH, HIGH = 0.03, 0.1, 0.25, 0.4

# Whether a minor crest is part of a major one, given the width of the peak that they make up.
Belongs = Callable[[Draft, Draft, float], bool]


def is_ripple(minor: Draft, major: Draft, host_width_s: float) -> bool:
    most = MOST_HIGH if minor.height > HIGH * major.height else MOST_LOW
    narrowness = max(1, NARROW * host_width_s / minor.core_s) if minor.core_s else 1
    share = min(RIPPLE_SHARE * narrowness**4, most if minor.shoulder else MOST_WITH_TOP)
    return minor.own_height < share * minor.height


def merged(drafts: list[Draft], points: Points, belongs: Belongs) -> list[Draft]:
    """Join neighbours wherever the lower one belongs to the higher."""
    widths = _host_widths(drafts, points)
    kept: list[Draft] = []
    for index, draft in enumerate(drafts):
        host_width_s = widths[index]
        while kept:
            minor, major = sorted((kept[-1], draft), key=lambda d: d.height)
            if minor is draft and index + 1 < len(drafts) and _leans_onward(draft):
                break
            if not belongs(minor, major, host_width_s):
                break
            major.absorb(minor)
            kept.pop()
            draft = major
        kept.append(draft)
    return kept


def _leans_onward(draft: Draft) -> bool:
    return draft.baseline.below(draft.end) > draft.baseline.below(draft.start)


def _host_widths(drafts: list[Draft], points: Points) -> list[float]:
    """For each crest, the width at half height of the peak that it and its shoulders make up."""
    families = [[drafts[0]]]
    for before, after in pairwise(drafts):
        if not min(before, after, key=lambda d: d.height).shoulder:
            families.append([])
        families[-1].append(after)
    widths: list[float] = []
    for family in families:
        host = max(family, key=lambda d: d.height)
        start, end = family[0].start, family[-1].end
        signal = points.rows(start.point, end.point + 1)[1]
        above = np.count_nonzero(signal > host.top.level - host.height / 2) / max(1, len(signal))
        widths += [above * (end.time_s - start.time_s)] * len(family)
    return widths
