"""Find compounds by their ions."""

from acqd.spectra.ions.batch import integrate_ion, integrate_scans, tune_scans
from acqd.spectra.ions.scan_detector import ScanDetector

__all__ = ["ScanDetector", "integrate_ion", "integrate_scans", "tune_scans"]
