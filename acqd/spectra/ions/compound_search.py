"""Seek one compound on the traces of its ions.

A window is integrated whole, once its last scan is in. So width and noise come from the window
itself, and neither the size of the blocks nor the rest of the run can change the peak.
"""

from dataclasses import dataclass
from math import inf

from acqd.integration.compounds import Compound
from acqd.integration.detector import Detector
from acqd.integration.identification import Namer, Shift
from acqd.integration.method import Method
from acqd.integration.results import Peak
from acqd.integration.tuning import FEWEST_POINTS
from acqd.spectra.ions.counting import hump, tune_ion
from acqd.spectra.ions.qualifiers import compared
from acqd.spectra.ions.segments import scanned
from acqd.spectra.ions.traces import IonTraces
from acqd.trace import Array

MOST_GROWTH = 4  # times the integration window; it bounds a peak's delay and the memory
ROOM_WIDTHS = 1  # of baseline beyond either bound, to show that the peak has really ended
CUT = "unfinished"  # the mark of a peak that reaches the end of what was scanned
# Limits on size are meant for the target. A qualifier is smaller, and is judged by its ratio.
_NO_LIMITS = dict.fromkeys(("minimum_area", "minimum_height", "minimum_signal_to_noise"), 0.0)


@dataclass
class Run:
    """What the searches of one run share."""

    method: Method
    run_type: str | None
    clip_level: float | None
    segments_s: list[float]
    lit_s: float = inf  # of the first scan after the filament delay


class CompoundSearch:
    def __init__(self, compound: Compound, run: Run) -> None:
        assert compound.target_mz is not None
        self.compound, self._run, self._mz = compound, run, compound.target_mz
        time_s = compound.retention_time_s
        far_s = MOST_GROWTH * compound.reach_s + _largest_shift_s(run.method, time_s)
        self.traces = IonTraces(compound.ions, time_s - far_s, time_s + far_s)
        self.peak: Peak | None = None
        self.shift: Shift | None = None  # by which the window was placed
        self.due_s = inf  # when the window closes; never, if there is none to look at
        self._centre_s, self._reach_s = time_s, compound.reach_s
        self._candidates: list[Peak] = []

    @property
    def settled(self) -> bool:
        return self.shift is not None and self.due_s == inf

    def aim(self, shift: Shift) -> None:
        """Place the window. A peak that was found before stands if it is still the best."""
        self.shift = shift
        centre_s = shift.expected_s(self.compound)
        if self.peak and (best := self._best()) and best.start_s == self.peak.start_s:
            return
        self.peak, self._centre_s, self._reach_s = None, centre_s, self.compound.reach_s
        self.due_s = centre_s + self._reach_s

    def look(self) -> None:
        """Integrate the window, which either settles the compound or widens the window."""
        self._candidates, width_s = self._peaks(self._mz)
        peak = self._best()
        if self._reach_s < MOST_GROWTH * self.compound.reach_s and self._cramped(peak):
            self._reach_s *= 2
            self.due_s = self._centre_s + self._reach_s
        else:
            self.peak, self.due_s = self._qualified(peak, width_s) if peak else None, inf

    def _best(self) -> Peak | None:
        """Compounds with the same target share out its peaks, as those of a GC channel do."""
        method = self._run.method
        rivals = method.changed(
            compounds=tuple(c for c in method.compounds if c.is_on(self._mz)), unknowns=None
        )
        named = Namer(rivals).final(self._candidates, self.shift)
        return next((peak for peak in named if peak.name == self.compound.name), None)

    def _has_neighbour(self) -> bool:
        own = self.compound
        others = (c for c in self._run.method.compounds if c is not own and c.is_on(self._mz))
        return any(abs(c.retention_time_s - own.retention_time_s) < own.reach_s for c in others)

    def _cramped(self, peak: Peak | None) -> bool:
        """Whether the peak comes near an end of the window, or is too broad to be seen in it."""
        if hump(self._window(self._mz)[1]) > (peak.height if peak else 0.0):
            return True
        if peak is None:
            return False
        farthest_s = max(self._centre_s - peak.start_s, peak.end_s - self._centre_s)
        return farthest_s + ROOM_WIDTHS * peak.width_s > self._reach_s

    def _qualified(self, peak: Peak, width_s: float | None) -> Peak:
        ratios = tuple(
            compared(qualifier, self._peaks(qualifier.mz, width_s)[0], peak)
            for qualifier in self.compound.qualifiers
        )
        confirmed = all(each.passes for each in ratios) if ratios else None
        return peak._replace(ion=self._mz, qualifiers=ratios, confirmed=confirmed)

    def _window(self, mz: float) -> tuple[Array, Array]:
        run, method = self._run, self._run.method.for_ion(mz)
        start_s, end_s = self._centre_s - self._reach_s, self._centre_s + self._reach_s
        if method.integrate_from_s is not None:
            start_s = max(start_s, method.integrate_from_s)
        if method.integrate_to_s is not None:
            end_s = min(end_s, method.integrate_to_s)
        time_s, signal = self.traces.between(mz, start_s, end_s)
        kept = scanned(time_s, signal, self._centre_s, [run.lit_s, *run.segments_s])
        return time_s[kept], signal[kept]

    def _peaks(self, mz: float, width_s: float | None = None) -> tuple[list[Peak], float | None]:
        """One ion's peaks in the window, and the width that they were sought at."""
        run, method = self._run, self._run.method.for_ion(mz)
        time_s, signal = self._window(mz)
        if len(time_s) < FEWEST_POINTS or not signal.any():
            return [], None
        compound = self.compound.moved_to(self._centre_s)
        compound = compound.changed(integration_window_s=self._reach_s)
        if mz != self._mz:
            method = method.changed(**_NO_LIMITS)
            compound = compound.changed(**_NO_LIMITS)
        method = method.for_compound(compound).changed(unknowns=None)
        # A shoulder is overload or counting noise, unless another compound is due there.
        method = method.completed(separate_shoulders=self._has_neighbour())
        if width_s:
            method = method.completed(width_s=width_s, update_width=False)
        method = tune_ion(time_s, signal, method)
        detector = Detector(
            method, clip_level=run.clip_level, run_type=run.run_type, segments_s=run.segments_s
        )
        detector.feed(time_s, signal)
        detector.finish()
        return [_marked_if_cut(peak, time_s) for peak in detector.result().peaks], method.width_s


def _marked_if_cut(peak: Peak, time_s: Array) -> Peak:
    whole = time_s[1] < peak.start_s and peak.end_s < time_s[-2]
    return peak if whole or CUT in peak.marks else peak._replace(marks=(*peak.marks, CUT))


def _largest_shift_s(method: Method, time_s: float) -> float:
    references = (c for c in method.compounds if c.reference)
    return max((c.tolerance_s * max(1, time_s / c.retention_time_s) for c in references), default=0)
