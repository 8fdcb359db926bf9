"""Refine: keep the masses that rise and fall with one peak of the TIC."""

import numpy as np

from acqd.errors import InputError
from acqd.scans import ION_REACH_MZ, Scans, Spectrum
from acqd.spectra.checks import check_count, check_not_negative, check_scan

NEAR_SCANS = 1  # the ions of one compound top out this near each other, as a scan takes time


def refine(
    scans: Scans, scan: int, *, window_scans: int = 5, noise_threshold: float = 0.0
) -> Spectrum:
    """The masses whose trace tops out within one scan of `scan`, counted from 1, at their tops.

    `window_scans` is half the width of the TIC peak at its base.
    """
    if scans.profile:
        raise InputError("refine needs centroids, and these scans are profiles; use combine")
    check_scan("scan", scan, scans)
    check_count("window_scans", window_scans, NEAR_SCANS + 1)
    check_not_negative("noise_threshold", noise_threshold)
    first = max(0, scan - 1 - window_scans)
    window, middle = scans[first : scan + window_scans], scan - 1 - first
    masses, column = np.unique(np.floor(window.mz + ION_REACH_MZ), return_inverse=True)
    row = np.repeat(np.arange(len(window)), np.diff(window.starts))
    traces, moments = np.zeros((2, len(window), len(masses)))
    np.add.at(traces, (row, column), window.intensity)
    np.add.at(moments, (row, column), window.intensity * window.mz)

    near = slice(max(0, middle - NEAR_SCANS), middle + NEAR_SCANS + 1)
    tops = near.start + traces[near].argmax(axis=0), np.arange(len(masses))
    height = traces[tops]
    kept = (height > noise_threshold) & (height == traces.max(axis=0))
    for flank in traces[: near.start], traces[near.stop :]:
        if len(flank):  # a level trace is no peak, but the run may end on one
            kept &= flank.min(axis=0) < height
    return Spectrum(moments[tops][kept] / height[kept], height[kept])
