"""The live trace, thinned for a slow link."""

import numpy as np

from acqd.trace import Array

# Each stretch gives its lowest and its highest point, so that no peak or dip vanishes.
STRETCHES = 8


def thin(time_s: Array, signal: Array) -> dict[str, list[float]]:
    finite = np.flatnonzero(np.isfinite(signal))
    kept = {
        int(stretch[pick(signal[stretch])])
        for stretch in np.array_split(finite, STRETCHES)
        for pick in (np.argmin, np.argmax)
        if len(stretch)
    }
    return {"time_s": time_s[sorted(kept)].tolist(), "signal": signal[sorted(kept)].tolist()}
