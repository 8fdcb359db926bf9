"""Profile spectra of Gaussian peaks, whose masses and areas are known."""

import numpy as np

from acqd.scans import Spectrum

EVEN = np.arange(100, 200, 0.0625)
UNEVEN = np.geomspace(100, 400, 6000)  # the spacing grows fourfold
AREA = 1.0645  # of a Gaussian, in height x width at half height


def profile(peaks, mz=EVEN, width=0.75, noise=0.0, background=0.0):
    """`peaks` maps m/z to height."""
    values = background + np.random.default_rng(1).normal(0, noise, len(mz))
    for middle, height in peaks.items():
        shape = 0.5 ** ((2 * (mz - middle) / width) ** 2)
        values = values + height * np.where(shape > 1e-4, shape, 0)
    return Spectrum(mz, values, True)


def without_zeros(spectrum):
    kept = spectrum.intensity != 0
    return Spectrum(spectrum.mz[kept], spectrum.intensity[kept], True)
