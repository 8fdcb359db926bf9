"""Mass spectra: processing them, and finding compounds by their ions."""

import sys
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from acqd.scans import Scans, Spectrum
    from acqd.spectra.background import background_curve, subtract_background
    from acqd.spectra.centering import center
    from acqd.spectra.combining import combine
    from acqd.spectra.integrating import SpectrumPeak, integrate_spectrum
    from acqd.spectra.locking import lock_mass
    from acqd.spectra.measuring import mass_measure
    from acqd.spectra.ranges import parse_ranges
    from acqd.spectra.refining import refine
    from acqd.spectra.smoothing import smooth
    from acqd.spectra.transform import transform

__all__ = [
    "Scans",
    "Spectrum",
    "SpectrumPeak",
    "background_curve",
    "center",
    "combine",
    "integrate_spectrum",
    "lock_mass",
    "mass_measure",
    "parse_ranges",
    "refine",
    "smooth",
    "subtract_background",
    "transform",
]

# Names load on first use, so that following ions does not wait for scipy.signal.
_HOMES = {
    "Scans": "scans",
    "Spectrum": "scans",
    "SpectrumPeak": "spectra.integrating",
    "background_curve": "spectra.background",
    "center": "spectra.centering",
    "combine": "spectra.combining",
    "integrate_spectrum": "spectra.integrating",
    "lock_mass": "spectra.locking",
    "mass_measure": "spectra.measuring",
    "parse_ranges": "spectra.ranges",
    "refine": "spectra.refining",
    "smooth": "spectra.smoothing",
    "subtract_background": "spectra.background",
    "transform": "spectra.transform",
}


class _Package(ModuleType):
    def __getattr__(self, name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'acqd.spectra' has no attribute {name!r}")
        return getattr(import_module(f"acqd.{_HOMES[name]}"), name)

    def __setattr__(self, name: str, value: Any) -> None:
        # Importing the module `transform` would otherwise hide the function of that name.
        if not (name in _HOMES and isinstance(value, ModuleType)):
            super().__setattr__(name, value)


sys.modules[__name__].__class__ = _Package
