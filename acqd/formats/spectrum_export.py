"""A spectrum as text for other programs: NIST's MSP, and CSV."""

from collections.abc import Iterator

import numpy as np

from acqd.errors import InputError
from acqd.spectra.history import Processed


def to_msp(processed: Processed, name: str) -> str:
    """The history goes into the comment. MSP has no place for intensities of zero or below."""
    spectrum = processed.spectrum
    if spectrum.profile:
        raise InputError("MSP holds centroids, and this is a profile; end the steps with center")
    kept = spectrum.intensity > 0
    if not kept.any():
        raise InputError("the spectrum has no peaks to write as MSP; choose other scans")
    header = {
        "Name": name,
        "Comments": "; ".join(map(str, processed.history)),
        "Num Peaks": str(kept.sum()),
    }
    lines = [f"{key}: {' '.join(value.split())}" for key, value in header.items()]
    return "\n".join([*lines, *_pairs(processed, " ", kept), "", ""])


def to_csv(processed: Processed) -> str:
    return "\n".join([f"{processed.axis},intensity", *_pairs(processed, ",", slice(None)), ""])


def _pairs(
    processed: Processed, separator: str, kept: np.typing.NDArray[np.bool_] | slice
) -> Iterator[str]:
    """Every digit is kept, and none goes into an exponent, which not all readers of MSP take."""
    for pair in zip(processed.spectrum.mz[kept], processed.spectrum.intensity[kept], strict=True):
        yield separator.join(np.format_float_positional(value, trim="-") for value in pair)
