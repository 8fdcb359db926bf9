"""The incremental detector for a mass spectrometer. It does no I/O and reads no clock."""

from collections.abc import Iterable
from math import inf

from acqd.errors import AcqdError
from acqd.integration.blocks import checked, checked_segments
from acqd.integration.detector import Detector
from acqd.integration.identification import Shift
from acqd.integration.method import Method
from acqd.integration.results import Integration, Peak, Trigger
from acqd.scans import TIC, Scans
from acqd.spectra.ions.compound_search import CompoundSearch, Run
from acqd.spectra.ions.segments import after_delay, cut_at
from acqd.spectra.ions.tic_settings import with_tic_settings

GATHERED_SCANS = 128  # ions are drawn from so many at a time, which costs little more than one


class ScanDetector:
    """Finds the peaks of the TIC, and each compound on its target ion, from blocks of any size.

    A compound goes out when its window closes, placed by the references before it. Should later
    references point to another peak, that goes out too; `result` has each name once.
    """

    def __init__(
        self,
        method: Method | None = None,
        *,
        run_type: str | None = None,
        segments_s: Iterable[float] = (),
        clip_level: float | None = None,
    ) -> None:
        self._method = method = (method or Method()).for_channel(TIC)
        self._run = run = Run(method, run_type, clip_level, checked_segments(segments_s))
        self._tic_method = cut_at(method.for_tic(), run.segments_s)
        self._tic = Detector(
            self._tic_method, clip_level=clip_level, run_type=run_type, segments_s=run.segments_s
        )
        compounds = sorted(method.compounds, key=lambda c: (c.retention_time_s, not c.reference))
        self._searches = [CompoundSearch(c, run) for c in compounds if c.target_mz]
        self._references = [each for each in self._searches if each.compound.reference]
        self._gathered: list[Scans] = []
        self._last_s = -inf
        self._finished = False
        self._final_shift: Shift | None = None
        self._aim()

    def feed(self, scans: Scans) -> list[Trigger | Peak]:
        """Take the next scans, and return what they have begun or settled."""
        if self._finished:
            raise AcqdError("this run is finished; make a new ScanDetector for the next")
        tic = scans.tic()
        checked(scans.time_s, tic, self._last_s)
        if not len(scans):
            return []
        self._last_s = scans.time_s.item(-1)
        if self._run.lit_s == inf and len(lit := after_delay(scans)):
            self._run.lit_s = lit.time_s.item(0)
        first = int(scans.time_s.searchsorted(self._run.lit_s))
        events = self._tic.feed(scans.time_s[first:], tic[first:])
        self._gathered.append(scans)
        if sum(map(len, self._gathered)) >= GATHERED_SCANS:
            self._draw_ions()
        return [*events, *self._settle(self._last_s)]

    def finish(self) -> list[Trigger | Peak]:
        """End the run. A window that is still open is integrated as far as it got."""
        events = self._tic.finish()
        self._finished = True
        return [*events, *self._settle(inf)]

    @property
    def expected_width_s(self) -> float | None:
        """The width that the TIC's next peak is sought at."""
        return self._tic.expected_width_s

    def result(self) -> Integration:
        """The peaks so far, with the TIC's noise. After `finish`, they are final."""
        tic = self._tic.result(shift=self._shift())
        peaks = [*tic.peaks, *(each.peak for each in self._searches if each.peak)]
        peaks.sort(key=lambda peak: peak.retention_time_s)
        method = with_tic_settings(self._method, self._tic_method, tic.method)
        return Integration(peaks, tic.noise, method, tic.subtracted)

    def _draw_ions(self) -> None:
        if parts := self._gathered:
            scans = parts[0] if len(parts) == 1 else Scans.joined(parts)
            self._gathered = []
            for search in self._searches:
                search.traces.feed(scans)

    def _settle(self, now_s: float) -> list[Peak]:
        peaks = []
        self._aim_finally()
        while due := [each for each in self._searches if each.due_s < now_s]:
            self._draw_ions()
            search = min(due, key=lambda each: each.due_s)
            search.look()
            if search.peak:
                peaks.append(search.peak)
            self._aim()
            self._aim_finally()
        return peaks

    def _aim(self) -> None:
        """Place each window for which the references before it are settled."""
        before: list[CompoundSearch] = []
        for search in self._searches:
            if search.compound.reference:
                before.append(search)
            if search.shift is None and (
                search.compound.reference or all(each.settled for each in before)
            ):
                search.aim(Shift(self._method, (each.peak for each in before if each.peak)))

    def _aim_finally(self) -> None:
        """Once all references are known, place the windows by those on both sides."""
        on_tic = any(c.reference for c in self._tic_method.compounds)
        known = all(each.settled for each in self._references) and (self._finished or not on_tic)
        if not known or not (on_tic or self._references):
            return
        self._final_shift = self._final_shift or self._shift()
        for search in self._searches:
            stale = search.settled and search.shift is not self._final_shift
            if stale and not search.compound.reference:
                search.aim(self._final_shift)

    def _shift(self) -> Shift:
        on_ions = (each.peak for each in self._references if each.peak)
        return Shift(self._method, [*self._tic.result().peaks, *on_ions])
