import math

import numpy as np
import pytest

from acqd.calibration.summaries import precision, summarise


def test_missing_values_do_not_count():
    assert summarise(np.array([1, np.nan, 3.0])) == pytest.approx((2, math.sqrt(2), 2))
    assert math.isnan(summarise(np.array([1.0])).std_dev)


def test_precision_passes_over_a_flyer_and_the_step_between_tanks():
    tanks = np.repeat([0, 1], 20)
    values = 100 + 50 * tanks + np.tile([-1.0, 1.0], 20)
    found = precision(np.append(values, 190), np.append(tanks, 1))
    assert (found.std_dev, found.n) == (pytest.approx(math.sqrt(40 / 38)), 40)


def test_one_standard_of_each_tank_gives_no_precision():
    found = precision(np.array([1.0, 2.0]), np.array([0, 1]))
    assert math.isnan(found.std_dev)
    assert found.n == 2
