"""Scans with counting noise, from compounds whose areas are known."""

import numpy as np

from acqd import Method, Scans

MASSES = np.arange(40.0, 121.0)


def eluting(time_s, area, ions, width_s=3.0):
    return time_s, area, ions, width_s


def scans_of(*compounds, background=5.0, rate_hz=5.0, end_s=200.0, seed=0, gain=1.0, mute=None):
    """`mute(time_s, mz)` is true where nothing is measured."""
    rng = np.random.default_rng(seed)
    time_s = np.cumsum(rng.uniform(0.9, 1.1, int(end_s * rate_hz)) / rate_hz)
    mean = np.full((len(time_s), len(MASSES)), background)
    for at_s, area, ions, width_s in compounds:
        sigma_s = width_s / 2.3548
        shape = np.exp(-0.5 * ((time_s - at_s) / sigma_s) ** 2) / (sigma_s * np.sqrt(2 * np.pi))
        for mz, share in ions.items():
            mean[:, MASSES.searchsorted(mz)] += area * share * shape
    counts = gain * rng.poisson(mean / gain)
    if mute:
        counts = np.where(mute(time_s[:, None], MASSES), 0.0, counts)
    rows, columns = counts.nonzero()
    starts = rows.searchsorted(np.arange(len(time_s) + 1))
    return Scans(time_s, starts, MASSES[columns], counts[rows, columns])


def compound(name, time_s, mz, qualifiers=None, **keys):
    listed = [{"mz": mz, "ratio": ratio} for mz, ratio in (qualifiers or {}).items()]
    return {"name": name, "retention_time_s": time_s, "target_mz": mz, "qualifiers": listed, **keys}


def table(*compounds, **keys):
    return Method.model_validate({"compounds": compounds, **keys})


def named(result):
    peaks = [peak for peak in result.peaks if peak.name]
    assert len({peak.name for peak in peaks}) == len(peaks)
    return {peak.name: peak for peak in peaks}
