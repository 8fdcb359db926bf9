"""Give peaks the names of a method's compounds."""

from collections.abc import Sequence

from acqd.integration.method import Compound
from acqd.integration.results import Peak


def identify(peaks: Sequence[Peak], compounds: Sequence[Compound]) -> list[Peak]:
    """Each compound names the closest peak in its window that no closer compound has taken."""
    pairs = sorted(
        (distance, c, p)
        for c, compound in enumerate(compounds)
        for p, peak in enumerate(peaks)
        if (distance := abs(peak.retention_time_s - compound.retention_time_s)) <= compound.window_s
    )
    named, placed = list(peaks), set()
    for _, c, p in pairs:
        if c not in placed and named[p].name is None:
            placed.add(c)
            named[p] = peaks[p]._replace(name=compounds[c].name)
    return named
