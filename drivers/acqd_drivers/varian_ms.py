"""The Varian 220 and 240 ion traps, on any link."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from acqd.errors import InputError
from acqd.instrument import Source, Table
from acqd_drivers.ion_trap import IonTrap, Segment, Timing
from acqd_drivers.linking import on_link, read_settings
from acqd_drivers.trap_settings import ScanSettings, SegmentSettings, TrapSettings

TABLE_SPAN_MZ = 300 - 35  # the published scan times are for this range
MOST_MICROSCANS = 99
# Varian publishes no times for these steps, so they are ours.
ISOLATION_S = 0.005
EXCITATION_S = 0.02


@dataclass(frozen=True)
class ScanMode:
    """`timing` is fitted to the published scan times; the share of ionisation in it is ours."""

    timing: Timing
    ramp_mz_per_s: float


@dataclass(frozen=True, eq=False)
class VarianTrap:
    """A model of ion trap. Called with its table, it is a `DriverType`."""

    name: str
    modes: Mapping[str, ScanMode]
    longest_scan_s: float
    takes_count: bool

    def __call__(self, table: Table) -> Source:
        settings = read_settings(TrapSettings, table)
        place = f"{table.file}: {table.key}"
        segments = _delayed(self._segments(settings, place), settings.filament_delay_s, place)
        given = settings.model_fields_set & TrapSettings.model_fields.keys() - {"link"}
        trap = IonTrap(self.name, segments, settings.stabilisation_s, tuple(sorted(given)))
        return on_link(settings.link, table, trap)

    def _segments(self, settings: TrapSettings, place: str) -> list[Segment]:
        """The instrument's own keys hold until the first segment, and are each one's defaults."""
        own = settings.model_dump(include=set(ScanSettings.model_fields))
        first = SegmentSettings(start_s=0.0, **own)
        segments = [self._segment(first, settings.run_length_s, place)]
        for number, entry in enumerate(settings.segments, start=1):
            at = f"{place}.segments[{number}]"
            if number > 1 and entry.start_s <= segments[-1].start_s:
                raise InputError(f"{at}.start_s is {entry.start_s:g}; list segments in order")
            if entry.start_s >= settings.run_length_s:
                raise InputError(f"{at}.start_s is {entry.start_s:g}; it must be within the run")
            given = entry.model_dump(exclude_unset=True)
            if entry.scan_time_s or entry.microscans:
                given = {"scan_time_s": None, "microscans": None} | given
            segments[-1] = replace(segments[-1], end_s=entry.start_s)
            segments.append(
                self._segment(first.model_copy(update=given), settings.run_length_s, at)
            )
        return [segment for segment in segments if segment.end_s > segment.start_s]

    def _segment(self, entry: SegmentSettings, end_s: float, place: str) -> Segment:
        _check_ions(entry, place)
        if entry.scan_mode not in self.modes:
            raise InputError(
                f"{place}.scan_mode is {entry.scan_mode!r}; a {self.name} has only 'normal'"
            )
        timing = _timing(self.modes[entry.scan_mode], entry)
        if entry.microscans is not None or (self.takes_count and entry.scan_time_s is None):
            count = self._count(entry, timing, place)
            scan_s, by_time = timing.scan_s(count), False
        else:
            scan_s, by_time = self._scan_s(entry, timing, place), True
            count = timing.microscans_in(scan_s)
        what = entry.scan_type, entry.mass_range, tuple(sorted(set(entry.ions)))
        return Segment(entry.start_s, end_s, *what, timing, count, scan_s, by_time)

    def _count(self, entry: SegmentSettings, timing: Timing, place: str) -> int:
        count = entry.microscans or 1
        if not self.takes_count:
            raise InputError(f"{place}.microscans is {count}; a {self.name} takes only scan_time_s")
        if entry.scan_time_s is not None:
            raise InputError(f"{place} has both scan_time_s and microscans; keep one")
        if count > (most := min(timing.microscans_in(self.longest_scan_s), MOST_MICROSCANS)):
            raise InputError(
                f"{place}.microscans is {count}; with these settings a {self.name} "
                f"takes 1 to {most}"
            )
        return count

    def _scan_s(self, entry: SegmentSettings, timing: Timing, place: str) -> float:
        least_s = round(timing.scan_s(1), 2)
        most_s = min(round(timing.scan_s(MOST_MICROSCANS), 2), self.longest_scan_s)
        scan_s = entry.scan_time_s or least_s
        if not least_s <= scan_s <= most_s:
            raise InputError(
                f"{place}.scan_time_s is {scan_s:g}; with these settings a {self.name} "
                f"takes {least_s:.2f} to {most_s:.2f}"
            )
        return scan_s


def _check_ions(entry: SegmentSettings, place: str) -> None:
    low, high = entry.mass_range
    if entry.scan_type == "full":
        if entry.ions:
            raise InputError(f"{place}.ions has no effect on a full scan; set scan_type")
    elif entry.scan_type == "ms/ms":
        if len(entry.ions) != 1 or entry.ions[0] <= low:
            raise InputError(f"{place}.ions: 'ms/ms' takes one ion, the precursor, above m/z {low}")
    elif not entry.ions or not all(low <= mz <= high for mz in entry.ions):
        raise InputError(
            f"{place}.ions: {entry.scan_type!r} takes one or more ions in the mass range, "
            f"{low} to {high}"
        )


def _timing(mode: ScanMode, entry: SegmentSettings) -> Timing:
    """SIS keeps all its ions at once; microSIS fills the trap anew for each."""
    timing, (low, high) = mode.timing, entry.mass_range
    fills = len(set(entry.ions)) if entry.scan_type == "microsis" else 1
    microscan_s = (
        timing.microscan_s
        + (high - low - TABLE_SPAN_MZ) / mode.ramp_mz_per_s
        + (fills - 1) * timing.ionisation_s
        + (entry.scan_type != "full") * fills * ISOLATION_S
        + (entry.scan_type == "ms/ms") * EXCITATION_S
    )
    return Timing(microscan_s, fills * timing.ionisation_s, timing.transfer_s)


def _delayed(segments: list[Segment], delay_s: float, place: str) -> tuple[Segment, ...]:
    if not delay_s:
        return tuple(segments)
    if delay_s >= segments[-1].end_s:
        raise InputError(f"{place}.filament_delay_s is {delay_s:g}; it must end within the run")
    dark = replace(segments[0], end_s=delay_s, filament=False)
    lit = (replace(s, start_s=max(s.start_s, delay_s)) for s in segments if s.end_s > delay_s)
    return dark, *lit


VARIAN_220 = VarianTrap(
    "Varian 220",
    {"normal": ScanMode(Timing(0.2347, 0.1, 0.008), 5000)},
    longest_scan_s=5.0,
    takes_count=False,
)
VARIAN_240 = VarianTrap(
    "Varian 240",
    {
        "normal": ScanMode(Timing(0.33468, 0.1, 0.002), 5000),
        "fast": ScanMode(Timing(0.30854, 0.1, 0.002), 10_000),
        "fastest": ScanMode(Timing(0.07776, 0.025, 0.002), 10_000),
    },
    longest_scan_s=30.0,
    takes_count=True,
)
