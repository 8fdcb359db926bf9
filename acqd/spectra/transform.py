"""Transform: the neutral mass behind a series of multiply charged ions.

A molecule of mass M with z adducts appears at M / z + adduct. Each tall peak is tried at each
charge, and its series is followed to both sides for as long as every next charge has a peak.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import gammaincc

from acqd.errors import InputError
from acqd.scans import Spectrum
from acqd.spectra.transform_doubts import has_rival, is_crowded, is_harmonic
from acqd.spectra.transform_peaks import Peaks, tallest_peaks

PROTON_DA = 1.007276
ANCHORS = 10  # so many of the tallest peaks are tried, for the very tallest may be solvent
LEAST_IONS = 3  # some charge fits almost any two peaks; the third is the test
# Electrospray puts no more charge on a molecule than this. Below it, fragments such as the
# alkanes' 43, 57 and 85 form perfect series.
LEAST_DA_PER_CHARGE = 250
LEAST_TOLERANCE = 300e-6  # of m/z: what a quadrupole's calibration and an isotope's step need
STEEPEST_FALL = 200  # a peak so much lower than its neighbour in charge is background
BEST_AIM = 0.1  # of the tolerance: a closer hit is luck, and earns no more
FALSE_SERIES = 1e-3  # the chance, over all trials, that unrelated peaks pass for a series
FALSE_END = 0.05  # an outermost ion that chance gives more often than this is left out
MASS_AXIS_POINTS = 4001


class Ion(NamedTuple):
    charge: int
    mz: float
    height: float
    mass_da: float  # what this ion alone gives


@dataclass(frozen=True)
class Series:
    mass_da: float  # the mean of the ions' masses, weighted by height
    spread_da: float  # their standard deviation, weighted likewise
    ions: tuple[Ion, ...]  # by rising charge
    adduct_da: float

    @property
    def charges(self) -> list[int]:
        return [ion.charge for ion in self.ions]


def transform(
    spectrum: Spectrum,
    *,
    min_mass_da: float = 0.0,
    max_mass_da: float | None = None,
    max_charge: int = 200,
    adduct_da: float = PROTON_DA,
    tolerance_mz: float | None = None,
) -> Series:
    """Find the strongest series. For negative ions, give the proton's mass with a minus sign."""
    most_da = math.inf if max_mass_da is None else max_mass_da
    _check(min_mass_da, most_da, max_charge, adduct_da, tolerance_mz)
    peaks = tallest_peaks(spectrum)
    search = _Search(peaks, adduct_da, max_charge, tolerance_mz)
    trials = [
        (int(anchor), charge)
        for anchor in search.anchors(min_mass_da > 0 or max_mass_da is not None)
        for charge in range(1, max_charge + 1)
        if min_mass_da <= charge * (peaks.mz[anchor] - adduct_da) <= most_da
    ]
    found = [search.series(*trial, FALSE_SERIES / len(trials)) for trial in trials]
    if not any(found):
        raise InputError(
            f"no multiply charged series: no {LEAST_IONS} or more peaks fit consecutive charges of "
            "one mass better than chance would. Transform takes electrospray spectra; if this is "
            "one, combine more scans, or check adduct_da and tolerance_mz"
        )
    return max(filter(None, found), key=lambda series: sum(ion.height for ion in series.ions))


def on_mass_axis(spectrum: Spectrum, series: Series) -> Spectrum:
    """The sum of the series' charge states, each moved to the mass axis.

    It reaches halfway to where the next charge would be mistaken for another mass.
    """
    reach_da = series.mass_da / (2 * max(series.charges) + 2)
    mass_da = series.mass_da + np.linspace(-reach_da, reach_da, MASS_AXIS_POINTS)
    total = np.zeros(len(mass_da))
    for charge in series.charges:
        moved_da = charge * (spectrum.mz - series.adduct_da)
        if spectrum.profile:
            total += np.interp(mass_da, moved_da, spectrum.intensity, left=0, right=0)
        else:
            half_da = reach_da / (MASS_AXIS_POINTS - 1)
            edges = np.append(mass_da - half_da, mass_da[-1] + half_da)
            total += np.histogram(moved_da, edges, weights=spectrum.intensity)[0]
    kept = slice(None) if spectrum.profile else total != 0
    return Spectrum(mass_da[kept], total[kept], spectrum.profile)


def _check(
    least_da: float, most_da: float, max_charge: int, adduct_da: float, tolerance_mz: float | None
) -> None:
    if not 0 <= least_da < most_da:
        raise InputError(f"min_mass_da is {least_da:g}; it should be from 0 to below max_mass_da")
    if not LEAST_IONS <= max_charge <= 1000:
        raise InputError(f"max_charge is {max_charge}; it should be from {LEAST_IONS} to 1000")
    if not abs(adduct_da) < LEAST_DA_PER_CHARGE:
        raise InputError(f"adduct_da is {adduct_da:g}; it should be the mass of one charge carrier")
    if tolerance_mz is not None and not 0 < tolerance_mz < math.inf:
        raise InputError(f"tolerance_mz is {tolerance_mz:g}; it should be above 0")


@dataclass(frozen=True)
class _Search:
    peaks: Peaks
    adduct_da: float
    max_charge: int
    tolerance_mz: float | None

    def anchors(self, narrowed: bool) -> list[int]:
        """Whoever narrows the mass range is after a minor component, so more peaks are tried."""
        possible = np.flatnonzero(self.peaks.mz - self.adduct_da >= LEAST_DA_PER_CHARGE)
        count = ANCHORS * (5 if narrowed else 1)
        return list(possible[np.argsort(self.peaks.height[possible])[-count:]])

    def series(self, anchor: int, charge: int, most_chance: float) -> Series | None:
        """The series in which the peak `anchor` has this charge, if it stands every test."""
        members = {charge: anchor}
        surprises = [*self._follow(members, charge, 1), *self._follow(members, charge, -1)]
        if len(members) < LEAST_IONS or gammaincc(len(surprises), sum(surprises)) > most_chance:
            return None
        charges = np.array(sorted(members))
        chosen = [members[each] for each in charges]
        mz, heights = self.peaks.mz[chosen], self.peaks.height[chosen]
        if (
            is_harmonic(heights)
            or is_crowded(mz, heights, self.peaks)
            or has_rival(charges.astype(float), mz - self.adduct_da, heights)
        ):
            return None
        masses = charges * (mz - self.adduct_da)
        mass_da = float(np.average(masses, weights=heights))
        variance = np.average((masses - mass_da) ** 2, weights=heights)
        ions = map(Ion, charges.tolist(), mz.tolist(), heights.tolist(), masses.tolist())
        return Series(mass_da, math.sqrt(variance), tuple(ions), self.adduct_da)

    def _follow(self, members: dict[int, int], charge: int, step: int) -> list[float]:
        """Add the ions to one side. For each, return -log of the chance of such a hit."""
        mz, heights, widths_mz = self.peaks
        relative = max(LEAST_TOLERANCE, widths_mz[members[charge]] / mz[members[charge]] / 2)
        surprises = []
        while 1 <= charge + step <= self.max_charge:
            last, charge = members[charge], charge + step
            expected_mz = self._mass_da(members) / charge + self.adduct_da
            reach_mz = self.tolerance_mz or relative * expected_mz
            first, end = mz.searchsorted((expected_mz - reach_mz, expected_mz + reach_mz))
            if first == end or expected_mz - self.adduct_da < LEAST_DA_PER_CHARGE:
                break
            hit = int(first + heights[first:end].argmax())
            if hit == last or heights[hit] * STEEPEST_FALL < heights[last]:
                break
            # Chance goes by how densely peaks at least as tall stand around this one.
            spacing_mz = abs(expected_mz - mz[last])
            rivals = np.sum((abs(mz - mz[hit]) <= spacing_mz) & (heights >= heights[hit]))
            miss_mz = max(abs(mz[hit] - expected_mz), BEST_AIM * reach_mz)
            surprises.append(-math.log(min(1.0, rivals * miss_mz / spacing_mz)))
            members[charge] = hit
        for surprise in reversed(surprises):  # where the series ran on into the noise
            if surprise > -math.log(FALSE_END):
                break
            del members[(max if step > 0 else min)(members)]
        return surprises

    def _mass_da(self, members: dict[int, int]) -> float:
        mz, heights, _ = self.peaks
        weighted = sum(z * (mz[at] - self.adduct_da) * heights[at] for z, at in members.items())
        return float(weighted / sum(heights[at] for at in members.values()))
