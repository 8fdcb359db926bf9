import pytest

from acqd.store.database import Database


@pytest.fixture
def database(tmp_path):
    with Database(tmp_path / "station.db") as opened:
        yield opened


@pytest.fixture
def connection(database):
    with database.write() as writing:
        yield writing
