"""Series of peak areas with a known truth, for the tests of calibration."""

import numpy as np

from acqd.calibration.series import Measurements
from acqd.calibration.standards import Assay, Standards

START_S = 1.7e9
STEP_S = 1200.0
TANKS = {"A": 1850.0, "B": 1990.0, "LOW": 1200.0, "MID": 2300.0, "HIGH": 3000.0}


def series(types, area, *, tank=None, time_s=None, **others):
    types = np.array(types.split() if isinstance(types, str) else types, dtype=str)
    area = np.array(area, dtype=float)
    blank = np.full(len(area), "")
    fields = {
        "height": area / 4,
        "width_s": np.full(len(area), 4.0),
        "flag": blank,
        "defect": blank.copy(),
    }
    return Measurements(
        "ch4",
        START_S + (np.arange(len(area)) * STEP_S if time_s is None else np.array(time_s, float)),
        types,
        np.where(types == "std", "A", "") if tank is None else np.array(tank),
        area,
        **fields | {k: v if k == "ratios" else np.array(v) for k, v in others.items()},
    )


def standards(values=TANKS, sd=0.0):
    return Standards(tuple(Assay(t, "ch4", None, v, sd * v) for t, v in values.items()))


def saturating(c):
    return c / (1 + c / 30000)


def station(seed, days=30, *, curve=saturating, noise=0.002, tank_sd=0.0, cal=True):
    """Runs, their true concentrations and the standards file: 10 % drift and a change of tank."""
    random = np.random.default_rng(seed)
    index = np.arange(days * 72)
    types = np.where(index % 2, "air", "std").astype("U5")
    tank = np.where(index % 2, "", np.where(index < len(index) // 2, "A", "B")).astype("U4")
    for slot, name in zip((1, 3, 5), ("LOW", "MID", "HIGH"), strict=True) if cal else ():
        types[slot::72], tank[slot::72] = "cal", name
    truth = 1900 + random.exponential(100, len(index))
    for name, value in TANKS.items():
        truth[tank == name] = value * (1 + tank_sd * random.normal())
    gain = 1 - 0.1 * index / len(index) + 0.003 * np.sin(index * 2 * np.pi / 72)
    area = curve(truth) * gain * (1 + noise * random.normal(size=len(index)))
    return series(types, area, tank=tank), truth, standards(sd=tank_sd)
