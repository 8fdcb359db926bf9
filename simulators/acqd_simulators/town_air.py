"""The hydrocarbons in a town's air: a daily cycle, weather, and now and then a plume."""

import math
from datetime import datetime

import numpy as np

DAY_S = 86_400.0
# What gives each of the simulator's peaks its usual height, and how strongly it follows the town.
USUAL_PPT = {
    "ethane": (2100.0, 0.4),
    "ethene": (800.0, 1.0),
    "propane": (1200.0, 0.7),
    "propene": (200.0, 1.0),
    "i-butane": (450.0, 0.8),
    "n-butane": (700.0, 0.8),
    "ethyne": (600.0, 0.6),
    "i-pentane": (320.0, 0.9),
}
DAILY_SWING, DAWN_S = 0.25, 6 * 3600.0  # the night's shallow mixed layer holds emissions in
WEATHER_SWING, WEATHER_PERIOD_S = 0.15, 4.3 * DAY_S
PLUME_CHANCE, PLUME_HEIGHTS, PLUME_SIGMA_S = 0.5, (0.5, 1.2), 5400.0  # the chance is a day's


def air_ppt(elapsed_s: float, time: datetime, seed: int) -> dict[str, float]:
    """The true mole fractions at `time`, which is `elapsed_s` after the station's first run."""
    excess = DAILY_SWING * math.cos(2 * math.pi * (time.timestamp() - DAWN_S) / DAY_S)
    excess += WEATHER_SWING * math.sin(2 * math.pi * elapsed_s / WEATHER_PERIOD_S)
    today = int(elapsed_s // DAY_S)
    excess += max(_plume(day, elapsed_s, seed) for day in range(max(today - 1, 0), today + 2))
    return {name: ppt * (1 + share * excess) for name, (ppt, share) in USUAL_PPT.items()}


def _plume(day: int, elapsed_s: float, seed: int) -> float:
    chance = np.random.default_rng((seed, day))
    if chance.random() > PLUME_CHANCE and day > 0:  # even the shortest history has one
        return 0.0
    offset_s = elapsed_s - (day + chance.random()) * DAY_S
    return chance.uniform(*PLUME_HEIGHTS) * math.exp(-((offset_s / PLUME_SIGMA_S) ** 2) / 2)
