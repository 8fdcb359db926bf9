"""Lock mass: correct the m/z axis by a peak whose true mass is known."""

import numpy as np

from acqd.errors import InputError
from acqd.scans import Spectrum
from acqd.spectra.centering import center
from acqd.spectra.checks import check_number, check_points

NARROWEST_POINTS = 2  # any top in a profile may be the reference, but for a one-point spike


def lock_mass(spectrum: Spectrum, *, lock_mz: float, window_mz: float = 0.5) -> Spectrum:
    """Scale m/z so that the most intense peak within `window_mz` of `lock_mz` lands on it."""
    check_points(spectrum)
    check_number("lock_mz", lock_mz, 0)
    check_number("window_mz", window_mz, 0, lock_mz)
    peaks = (
        center(spectrum, minimum_width_points=NARROWEST_POINTS) if spectrum.profile else spectrum
    )
    heights = np.where(np.abs(peaks.mz - lock_mz) <= window_mz, peaks.intensity, 0)
    if not (heights > 0).any():
        raise InputError(
            f"no peak lies within {window_mz:g} of the lock mass {lock_mz}; "
            "check lock_mz, or widen window_mz"
        )
    factor = lock_mz / peaks.mz[heights.argmax()]
    return Spectrum(spectrum.mz * factor, spectrum.intensity, spectrum.profile)
