"""Combine: average the scans across a peak, and take off the background beside it."""

import numpy as np

from acqd.errors import InputError
from acqd.scans import Scans, Spectrum
from acqd.spectra.checks import check_not_negative, check_number
from acqd.spectra.ranges import Ranges, scan_indices
from acqd.spectra.sampling import with_zeros
from acqd.trace import Array

COVERED_STEPS = 0.75  # a sample this near a point of the common axis adds no point to it
ROUNDING = 1e-12  # of an ion's intensity: what remains when the background cancels it


def combine(
    scans: Scans,
    ranges: Ranges,
    *,
    background: Ranges = (),
    background_factor: float = 1.0,
    peak_separation_mz: float = 1.0,
) -> Spectrum:
    """The mean of the scans in `ranges`, less `background_factor` times that of `background`.

    Centroids in a window `peak_separation_mz` wide become one. Profiles stay profiles.
    """
    check_not_negative("background_factor", background_factor)
    check_number("peak_separation_mz", peak_separation_mz, 0)
    top = scan_indices(scans, ranges, "ranges")
    beside = scan_indices(scans, background or (), "background")
    if not top:
        raise InputError("ranges is empty; give the scans to average, as 619:626")
    spectra = [scans.spectrum(index) for index in top + beside]
    weights = [1 / len(top) for _ in top] + [-background_factor / len(beside) for _ in beside]
    if scans.profile:
        return _profile_sum(spectra, weights)
    mz = np.concatenate([each.mz for each in spectra])
    shares = np.concatenate([each.intensity * w for each, w in zip(spectra, weights, strict=True)])
    order = np.argsort(mz, kind="stable")
    return _centroid_sum(mz[order], shares[order], peak_separation_mz)


def _centroid_sum(mz: Array, shares: Array, separation_mz: float) -> Spectrum:
    """The strongest centroid left takes all that are left in its window, so that none chain."""
    firsts = np.searchsorted(mz, mz - separation_mz / 2).tolist()
    ends = np.searchsorted(mz, mz + separation_mz / 2, side="right").tolist()
    owners = [-1] * len(mz)
    for seed in np.argsort(-shares, kind="stable")[: np.count_nonzero(shares > 0)].tolist():
        if owners[seed] < 0:
            for point in range(firsts[seed], ends[seed]):
                if owners[point] < 0:
                    owners[point] = seed
    owner = np.array(owners, np.int64)
    mz, shares, owner = mz[owner >= 0], shares[owner >= 0], owner[owner >= 0]
    added = np.maximum(shares, 0)  # the background lowers an ion, but does not move it
    net, gross, moment = (np.bincount(owner, each) for each in (shares, added, added * mz))
    kept = net > ROUNDING * gross
    return Spectrum(moment[kept] / gross[kept], net[kept].astype(float))


def _profile_sum(spectra: list[Spectrum], weights: list[float]) -> Spectrum:
    filled = [
        (*with_zeros(each, 1), weight)
        for each, weight in zip(spectra, weights, strict=True)
        if len(each.mz)
    ]
    axis = np.empty(0)
    for spectrum, steps, _ in sorted(filled, key=lambda each: -len(each[0].mz)):
        reach = COVERED_STEPS * steps if len(steps) > 1 else 0.0
        below = np.searchsorted(axis, spectrum.mz - reach)
        alone = below == np.searchsorted(axis, spectrum.mz + reach, side="right")
        if alone.any():
            axis = np.union1d(axis, spectrum.mz[alone])
    total = np.zeros(len(axis))
    for spectrum, _, weight in filled:
        total += weight * np.interp(axis, spectrum.mz, spectrum.intensity, left=0, right=0)
    return Spectrum(axis, total, True)
