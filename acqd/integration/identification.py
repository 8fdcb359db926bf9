"""Give peaks the names of a method's compounds."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from math import inf

from acqd.integration.compounds import Compound
from acqd.integration.method import Method
from acqd.integration.rejection import judged
from acqd.integration.results import Peak

FAILED = "failed"

_Fit = tuple[bool, bool, float, float]  # of a peak to a compound; the smallest is the best


class Shift:
    """Where the reference peaks, found by name, say that the other compounds have gone."""

    def __init__(self, method: Method, found: Iterable[Peak] = ()) -> None:
        times = {peak.name: peak.retention_time_s for peak in found}
        knots = {
            c.retention_time_s: times[c.name] - c.retention_time_s
            for c in method.compounds
            if c.reference and c.name in times
        }
        self._times = [0.0, *sorted(knots)]  # the injection does not move
        self._shifts = [0.0, *(knots[time_s] for time_s in self._times[1:])]
        self._scales = bool(knots) and method.after_last_reference == "scale"

    def expected_s(self, compound: Compound) -> float:
        time_s, times, shifts = compound.retention_time_s, self._times, self._shifts
        if compound.reference or time_s <= 0:
            return time_s
        after = bisect_right(times, time_s)
        if after == len(times):
            return time_s + shifts[-1] * (time_s / times[-1] if self._scales else 1)
        share = (time_s - times[after - 1]) / (times[after] - times[after - 1])
        return time_s + shifts[after - 1] + share * (shifts[after] - shifts[after - 1])


class _Windows:
    """Compounds by the times at which they are expected."""

    def __init__(self, compounds: Iterable[Compound], shift: Shift) -> None:
        windows = [(shift.expected_s(c), c.tolerance_s, c) for c in compounds]
        self._windows = sorted(windows, key=lambda window: window[0])
        self._times = [time_s for time_s, _, _ in self._windows]
        self._widest_s = max((tolerance_s for _, tolerance_s, _ in windows), default=0.0)

    def fits(self, peak: Peak) -> list[tuple[_Fit, str]]:
        """A reference prefers the largest peak, any other compound the closest."""
        time_s, failed = peak.retention_time_s, FAILED in peak.marks
        first = bisect_left(self._times, time_s - self._widest_s)
        stop = bisect_right(self._times, time_s + self._widest_s)
        return [
            ((not c.reference, failed, -abs(peak.area) if c.reference else 0.0, distance), c.name)
            for expected_s, tolerance_s, c in self._windows[first:stop]
            if (distance := abs(time_s - expected_s)) <= tolerance_s
        ]

    def name(self, peaks: list[Peak]) -> None:
        """Each compound takes the best peak that no compound with a better fit has taken."""
        pairs = [(*fit, index) for index, peak in enumerate(peaks) for fit in self.fits(peak)]
        placed = set()
        for _, name, index in sorted(pairs):
            if name not in placed and peaks[index].name is None:
                placed.add(name)
                peaks[index] = peaks[index]._replace(name=name)


class Namer:
    """Names the peaks of one trace: at once as they come, and finally when all are known."""

    def __init__(self, method: Method) -> None:
        self._method = method
        self._reference_names = {c.name for c in method.compounds if c.reference}
        self._references: dict[str, Peak] = {}
        self._best: dict[str, _Fit] = {}
        self._windows = _Windows(method.compounds, Shift(method)) if method.compounds else None

    def provisional(self, peak: Peak) -> Peak | None:
        """The peak with the name that fits best so far; None if it is not to be reported."""
        for fit, name in sorted(self._windows.fits(peak)) if self._windows else ():
            if fit < self._best.get(name, (True, True, inf, inf)):
                self._best[name] = fit
                peak = peak._replace(name=name)
                if name in self._reference_names:
                    self._references[name] = peak
                    shift = Shift(self._method, self._references.values())
                    self._windows = _Windows(self._method.compounds, shift)
                break
        return self._reported(peak)

    def final(self, peaks: Sequence[Peak], shift: Shift | None = None) -> list[Peak]:
        """The peaks that are to be reported. Names that they had before count for nothing.

        `shift` replaces that of the references among these peaks.
        """
        method = self._method
        named = [peak if peak.name is None else peak._replace(name=None) for peak in peaks]
        if self._reference_names:
            _Windows((c for c in method.compounds if c.reference), Shift(method)).name(named)
        if method.compounds:
            others = (c for c in method.compounds if not c.reference)
            _Windows(others, shift or Shift(method, named)).name(named)
        return named if method.unknowns is None else list(filter(None, map(self._reported, named)))

    def _reported(self, peak: Peak) -> Peak | None:
        unknowns = self._method.unknowns
        if unknowns is None or peak.name is not None:
            return peak
        if not unknowns.report:
            return None
        outliers = unknowns.given().get("report_outliers", self._method.report_outliers)
        if outliers == FAILED and FAILED in peak.marks:
            return peak
        return judged(peak, unknowns.changed(report_outliers=outliers))


def missing_references(peaks: Sequence[Peak], method: Method) -> list[str]:
    """The references that are not among these named peaks, and so have corrected no time."""
    found = {peak.name for peak in peaks}
    return [c.name for c in method.compounds if c.reference and c.name not in found]
