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


def replay_text(tmp_path, text, **keys):
    (tmp_path / "run.txt").write_text(text)
    return REPLAY(Table({"file": "run.txt", "speed": "max"} | keys, tmp_path / "s.toml", "gc"))


def test_a_table_without_times_asks_for_a_key_that_settles_it(tmp_path):
    with pytest.raises(InputError, match="one column; give rate_hz, in points"):
        replay_text(tmp_path, "5\n7\n6\n")
    with pytest.raises(InputError, match=r"s\.toml: gc: the rate is 0"):
        replay_text(tmp_path, "5\n7\n6\n", rate_hz=0)
    replay_text(tmp_path, "5\n7\n6\n", rate_hz=10)


def test_a_time_without_a_unit_warns_of_a_key_that_settles_it(tmp_path, caplog):
    replay_text(tmp_path, "time,fid\n0,5\n1,7\n2,6\n", time_unit="min")
    assert not caplog.text
    replay_text(tmp_path, "time,fid\n0,5\n1,7\n2,6\n")
    assert 'give time_unit = "s", "min" or "ms"' in caplog.text
