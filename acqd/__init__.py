"""Acquisition and live peak detection for gas chromatographs and ion traps."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from acqd.errors import AcqdError
    from acqd.formats.reading import read
    from acqd.integration.batch import integrate
    from acqd.integration.detector import Detector
    from acqd.integration.method import Method
    from acqd.integration.results import Integration, Peak, Trigger
    from acqd.integration.tuning import tune
    from acqd.scans import Scans, Spectrum
    from acqd.spectra.ions import integrate_scans
    from acqd.trace import Recording, Trace

__all__ = [
    "AcqdError",
    "Detector",
    "Integration",
    "Method",
    "Peak",
    "Recording",
    "Scans",
    "Spectrum",
    "Trace",
    "Trigger",
    "integrate",
    "integrate_scans",
    "read",
    "tune",
]

# Names load on first use, so that `acqd --help` does not wait for numpy and pydantic.
_HOMES = {
    "AcqdError": "errors",
    "Detector": "integration.detector",
    "Integration": "integration.results",
    "Method": "integration.method",
    "Peak": "integration.results",
    "Recording": "trace",
    "Scans": "scans",
    "Spectrum": "scans",
    "Trace": "trace",
    "Trigger": "integration.results",
    "integrate": "integration.batch",
    "integrate_scans": "spectra.ions",
    "read": "formats.reading",
    "tune": "integration.tuning",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'acqd' has no attribute {name!r}")
        globals()[name] = getattr(import_module(f"acqd.{_HOMES[name]}"), name)
        return globals()[name]
