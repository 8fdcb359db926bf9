"""Made-up scans, and their exact comparison."""

import numpy as np

from acqd.scans import Scans, Spectrum


def some_scans(count, first=0, ions=20):
    """Scans `first` onwards, in uneven steps of about 0.1 s, with up to `ions` ions each."""
    chance = np.random.default_rng(first)
    time_s = (np.arange(first, first + count) + chance.uniform(0, 0.5, count)) / 10
    sizes = chance.integers(ions // 2, ions + 1, count)
    spectra = [Spectrum(35.1 + np.arange(n), chance.poisson(50, n).astype(float)) for n in sizes]
    return Scans.of(time_s, spectra)


def assert_same_scans(found, expected):
    assert found.profile == expected.profile
    for column in ("time_s", "starts", "mz", "intensity"):
        assert getattr(found, column).tobytes() == getattr(expected, column).tobytes(), column
