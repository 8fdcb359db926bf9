"""Crests that are no peaks of their own, and go to the peak that they sit on."""

from collections.abc import Callable

from acqd.integration.drafts import Draft

# A crest is roughness if it stands above its own tangent by less than this share of the signal
# beneath it; by less than the second share if it is also much narrower than its neighbour.
RIPPLE_SHARE, NARROW_RIPPLE_SHARE, NARROW = 0.01, 0.1, 0.4


def is_ripple(minor: Draft, major: Draft) -> bool:
    narrow = minor.core_s < NARROW * major.core_s
    return minor.own_height < (NARROW_RIPPLE_SHARE if narrow else RIPPLE_SHARE) * minor.height


def merged(drafts: list[Draft], belongs: Callable[[Draft, Draft], bool]) -> list[Draft]:
    """Join neighbours wherever the lower one `belongs` to the higher."""
    kept: list[Draft] = []
    for index, draft in enumerate(drafts):
        while kept:
            minor, major = sorted((kept[-1], draft), key=lambda d: d.height)
            leans_onward = minor is draft and index + 1 < len(drafts) and _leans_onward(draft)
            if leans_onward or not belongs(minor, major):
                break
            major.absorb(minor)
            kept.pop()
            draft = major
        kept.append(draft)
    return kept


def _leans_onward(draft: Draft) -> bool:
    return draft.baseline.below(draft.end) > draft.baseline.below(draft.start)
