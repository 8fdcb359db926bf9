"""Draw the baseline under a group. Fused peaks are dropped perpendicularly onto it."""

from itertools import pairwise

from acqd.integration.drafts import Draft, Line

PENETRATION = 4  # times the noise of a cluster point that the trace may lie below its baseline
HORIZONTAL = {
    "horizontal-forward": "HF",
    "horizontal-backward": "HB",
    "horizontal-minimum": "HM",
    "horizontal-mean": "HH",
}


def draw(drafts: list[Draft]) -> None:
    """One straight baseline from the first start to the last end."""
    line = Line.through(drafts[0].start, drafts[-1].end)
    for draft in drafts:
        draft.baseline = line


def draw_horizontal(drafts: list[Draft], kind: str) -> None:
    start, end, code = drafts[0].start.level, drafts[-1].end.level, HORIZONTAL[kind]
    level = {"HF": start, "HB": end, "HM": min(start, end), "HH": (start + end) / 2}[code]
    for draft in drafts:
        draft.baseline, draft.code = Line(0.0, level, 0.0), code


def split_at_low_valleys(drafts: list[Draft], noise: float) -> list[list[Draft]]:
    """Runs of peaks between the valleys that a straight baseline would pass above."""
    nodes = [drafts[0].start, *(draft.end for draft in drafts)]
    hull = [0]
    for index in range(1, len(nodes)):
        while len(hull) > 1:
            if Line.through(nodes[hull[-2]], nodes[index]).below(nodes[hull[-1]]) < -noise:
                break
            hull.pop()
        hull.append(index)
    return [drafts[a:b] for a, b in pairwise(hull)]


def mend_ends(drafts: list[Draft], noise: float, start: bool, end: bool) -> None:
    """Move an end inward to the tangent point where the trace would cut the baseline."""
    first, last = drafts[0], drafts[-1]
    tolerance = PENETRATION * noise
    if start and first.feet[0] > first.start and first.baseline.below(first.feet[0]) < -tolerance:
        first.start, first.start_code = first.feet[0], "M"
        draw(drafts)
    if (
        end
        and "unfinished" not in last.marks
        and last.feet[1] < last.end
        and last.baseline.below(last.feet[1]) < -tolerance
    ):
        last.end, last.end_code = last.feet[1], "M"
        draw(drafts)
