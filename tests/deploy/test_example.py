import re
import shutil
from pathlib import Path

import pytest

from acqd.station.config import load_config

EXAMPLE = Path(__file__).parents[2] / "deploy" / "station.toml"


@pytest.mark.parametrize("uncommented", [False, True])
def test_the_example_station_loads(tmp_path, uncommented):
    file = Path(shutil.copy(EXAMPLE, tmp_path))
    if uncommented:
        file.write_text(re.sub(r"(?m)^#(?=\w)", "", file.read_text()))
        (tmp_path / "gc1-method.toml").touch()
    station = load_config(file)
    assert station.database.parent == Path("/var/lib/acqd")
    assert set(station.instruments[0].valves) == {"inlet", "sample"}
    assert station.broker.access.tls is uncommented
