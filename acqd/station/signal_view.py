"""The live trace, thinned for a slow link."""

from acqd.dsp.thinning import extremes
from acqd.trace import Array

# Each stretch gives its lowest and its highest point, so that no peak or dip vanishes.
STRETCHES = 8


def thin(time_s: Array, signal: Array) -> dict[str, list[float]]:
    kept = extremes(signal, STRETCHES)
    return {"time_s": time_s[kept].tolist(), "signal": signal[kept].tolist()}
