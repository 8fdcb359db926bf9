"""The ions that a segment gives of what leaves the column. It knows nothing of scan times."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from acqd.trace import Array
from acqd_drivers.ion_trap import IonTrap, Segment
from acqd_simulators.analog import run_drift
from acqd_simulators.peak_shapes import TruePeak
from acqd_simulators.trap.library import AIR, BLEED, SPECTRA
from acqd_simulators.trap.settings import Background, TrapSimulatorSettings

COLD_BLEED = 0.1  # the share of the final bleed that a cold column gives
CHEMICAL_DECAY_MZ = 100.0  # the chemical background falls by e over this
PRODUCT_YIELD = 0.6  # in MS/MS, the share of the precursor that is found as products
PRECURSOR_LEFT = 0.1


@dataclass(frozen=True, eq=False)
class TrueCompound:
    """A compound as it would be alone, without noise or averaging."""

    name: str
    peak: TruePeak  # of its strongest ion in a full scan
    spectrum: Mapping[int, float]  # as fractions of that ion
    seen: Mapping[int, float]  # the same, as the segment at its apex records it

    def area(self, mz: int | None = None) -> float:
        """In counts x seconds, of one ion or else of the TIC."""
        return self.peak.area * (sum(self.seen.values()) if mz is None else self.seen.get(mz, 0.0))


def inject(
    trap: IonTrap, settings: TrapSimulatorSettings, number: int, amounts: Mapping[str, float]
) -> tuple[TrueCompound, ...]:
    """The compounds of run `number` in order of time. `amounts` multiplies those that it names."""
    response, retention = run_drift(settings.drift, settings.seed, number)
    compounds = []
    for each in sorted(settings.compounds, key=lambda each: each.retention_time_s):
        at_s, spectrum = each.retention_time_s * retention, each.spectrum or SPECTRA[each.name]
        area = each.amount * response * amounts.get(each.name, 1.0)
        height = area / TruePeak(None, at_s, 1.0, each.width_s, each.tailing).area
        peak = TruePeak(each.name, at_s, height, each.width_s, each.tailing)
        spectrum = _scaled(spectrum, 1.0)
        segment = next((s for s in trap.segments if s.start_s <= at_s < s.end_s), None)
        seen = _recorded(spectrum, segment) if segment else {}
        compounds.append(TrueCompound(each.name, peak, spectrum, seen))
    return tuple(compounds)


class Effluent:
    """Each source of ions has a level that changes with time, and a spectrum that does not."""

    def __init__(
        self,
        segment: Segment,
        compounds: Sequence[TrueCompound],
        background: Background,
        run_length_s: float,
    ) -> None:
        low, high = segment.mass_range
        self.mz = np.arange(low, high + 1, dtype=np.float64)
        self._peaks = [compound.peak for compound in compounds]
        self._run_length_s = run_length_s
        masses = range(low, max((high, *segment.ions)) + 1)
        chemical = {mz: background.chemical * np.exp(-mz / CHEMICAL_DECAY_MZ) for mz in masses}
        steady = _scaled(AIR, background.air), chemical
        spectra = [*steady, _scaled(BLEED, background.bleed), *(c.spectrum for c in compounds)]
        self.spectra = np.zeros((len(spectra), self.mz.size))
        for row, spectrum in zip(self.spectra, spectra, strict=True):
            for mz, share in _recorded(spectrum, segment).items():
                row[mz - low] = share

    def levels(self, time_s: Array) -> Array:
        """A row for each time, and a column for each row of `spectra`."""
        steady = np.ones(time_s.size)
        bleed = COLD_BLEED + (1 - COLD_BLEED) * (time_s / self._run_length_s) ** 3
        return np.column_stack([steady, steady, bleed, *(peak.at(time_s) for peak in self._peaks)])

    def total(self, time_s: Array) -> Array:
        return np.asarray((self.levels(time_s) * self.spectra.sum(axis=1)).sum(axis=1))


def _scaled(spectrum: Mapping[int, float], top: float) -> dict[int, float]:
    strongest = max(spectrum.values())
    return {mz: top * each / strongest for mz, each in spectrum.items()}


def _recorded(spectrum: Mapping[int, float], segment: Segment) -> Mapping[int, float]:
    if not segment.filament:
        return {}
    if segment.scan_type == "ms/ms":
        spectrum = _products(spectrum, segment.ions[0])
    elif segment.scan_type != "full":
        spectrum = {mz: each for mz, each in spectrum.items() if mz in segment.ions}
    low, high = segment.mass_range
    return {mz: each for mz, each in spectrum.items() if low <= mz <= high}


def _products(spectrum: Mapping[int, float], precursor: int) -> dict[int, float]:
    """The precursor breaks into its compound's lighter ions, in their own proportions."""
    if not (isolated := spectrum.get(precursor)):
        return {}
    lighter = {mz: each for mz, each in spectrum.items() if mz < precursor}
    total = sum(lighter.values())
    products = {mz: PRODUCT_YIELD * isolated * each / total for mz, each in lighter.items()}
    return products | {precursor: PRECURSOR_LEFT * isolated}
