"""Scans as bytes, exact to the bit. docs/database.md gives the layout."""

import numpy as np

from acqd.scans import Scans
from acqd.store import codec

CENTROID, PROFILE = 2, 3  # the first byte; 1 is that of points


def encode(scans: Scans) -> bytes:
    """Scans repeat the same few masses, so each is stored once, and its ions refer to it."""
    bits = np.ascontiguousarray(scans.mz, np.float64).view(np.int64)
    masses, places = np.unique(bits, return_inverse=True)
    columns = (scans.time_s, scans.starts, masses.view(np.float64), places, scans.intensity)
    floats = [np.asarray(column, np.float64) for column in columns]
    return codec.pack(PROFILE if scans.profile else CENTROID, floats)


def decode(data: bytes) -> Scans:
    time_s, starts, masses, places, intensity = codec.unpack(data, (CENTROID, PROFILE), 5)
    if not (
        starts.size == time_s.size + 1
        and starts[0] == 0
        and starts[-1] == places.size == intensity.size
        and (starts[1:] >= starts[:-1]).all()
        and ((places >= 0) & (places < masses.size)).all()
    ):
        raise codec.damaged("its scans, masses and intensities do not fit together")
    mz = masses[places.astype(np.int64)]
    return Scans(time_s, starts.astype(np.int64), mz, intensity, data[0] == PROFILE)
