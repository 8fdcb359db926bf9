import numpy as np
import pytest

from acqd.errors import InputError
from acqd.formats.reading import read
from acqd.instrument import Phase, Table
from acqd_drivers.replay import REPLAY
from tests.support.sources import joined, one_run


async def test_a_real_run_is_given_point_for_point(shared_data):
    table = Table({"file": "varian/NSO-1_001.cdf", "speed": "max"}, shared_data / "s.toml", "gc")
    trace = read(shared_data / "varian/NSO-1_001.cdf").traces[0]
    points = joined(await one_run(REPLAY(table)), Phase.RUNNING, trace.channel)
    assert points.shape == (2, 53_543)
    assert np.array_equal(points, [trace.time_s, trace.signal])


def test_a_missing_file_is_refused_with_its_key(tmp_path):
    with pytest.raises(InputError, match=r"s\.toml: gc\.file: .*gone\.cdf"):
        REPLAY(Table({"file": "gone.cdf"}, tmp_path / "s.toml", "gc"))
