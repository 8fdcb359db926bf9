"""The daemon on a folder of finished runs."""

import math

import pytest

from acqd.errors import InputError
from acqd.station.config import load_config
from tests.support.process import Daemon, query, wait_until
from tests.support.sms import sms_bytes
from tests.support.station import write_station

# The run never reaches its end, so the kill always falls within it.
STALL = """
import asyncio
from acqd.instrument import Phase
from acqd.playback import Playback
play = Playback.run
async def stalling(self, request):
    async for event in play(self, request):
        if event is Phase.ENDED:
            await asyncio.Event().wait()
        yield event
Playback.run = stalling
"""


def trap(**keys):
    folder = {"path": ".", "poll_s": 0.01, "settle_s": 0}
    return {"driver": "varian-240", "link": "folder", "folder": folder, **keys}


def test_a_sequence_is_refused(tmp_path):
    config = write_station(tmp_path, ms=trap(sequence={"runs": [{"type": "air"}]}))
    with pytest.raises(InputError, match=r"instruments\.ms\.sequence: .* each file's name"):
        load_config(config)


def test_a_file_that_a_kill_has_cut_is_counted_once(tmp_path):
    spectra = [{78: 100 + n % 3 + 9000 * math.exp(-(((n - 100) / 4) ** 2))} for n in range(300)]
    (tmp_path / "260105.0846.air.3.sms").write_bytes(sms_bytes(range(300), spectra))
    method = '[[compounds]]\nname = "benzene"\nretention_time_s = 100\ntarget_mz = 78\n'
    (tmp_path / "method.toml").write_text(method)
    config = write_station(tmp_path, ms=trap(method="method.toml"))
    with Daemon(config, STALL) as daemon:
        wait_until(lambda: query(daemon.db, "SELECT 1 FROM peaks WHERE name = 'benzene'"))
    assert daemon.runs("running") == [1]
    with Daemon(config) as daemon:
        wait_until(lambda: daemon.runs("complete"))
        assert daemon.stop() == 0

    runs = query(daemon.db, "SELECT state, type, port FROM runs ORDER BY id")
    assert runs == [("interrupted", "air", 3), ("complete", "air", 3)]
    named = "SELECT run_id FROM peaks p JOIN channels c ON c.id = channel_id WHERE p.name NOT NULL"
    assert query(daemon.db, named) == [(2,)]
    assert query(daemon.db, "SELECT run_id, compound FROM results") == [(2, "benzene")]
