import asyncio
import os
from contextlib import aclosing
from dataclasses import replace
from datetime import date
from types import SimpleNamespace

import pytest

from acqd import plugins
from acqd.instrument import LinkError, Phase, Spectra, Started, Table
from acqd_drivers.folder import catalogue
from tests.support.sms import STARTED, sms_bytes
from tests.support.sources import GO, one_run


def content(hour, **keys):
    spectra = [{78: 100 + n + hour} for n in range(20)]
    return sms_bytes(range(20), spectra, started=STARTED + 3600 * hour, sample=str(hour), **keys)


class Station:
    """Takes runs from the link, and remembers them as the database would."""

    def __init__(self, folder):
        self.folder, self.stored, self.source = folder, set(), None

    async def start(self, **keys):
        if self.source:
            await self.source.close()
        folder = {"path": ".", "poll_s": 0.001, "settle_s": 0} | keys
        table = Table({"link": "folder", "folder": folder}, self.folder / "station.toml", "ms")
        self.source = plugins.driver("varian-240")(table)
        await self.source.open()

    async def _is_stored(self, identity):
        return identity in self.stored

    async def take(self):
        events = await one_run(self.source, replace(GO, is_stored=self._is_stored))
        started = next(event for event in events if isinstance(event, Started))
        self.stored.add(started.identity)
        return started

    async def samples(self, count):
        return [(await self.take()).sample for _ in range(count)]


@pytest.fixture
async def station(tmp_path):
    made = Station(tmp_path)
    await made.start()
    yield made
    await made.source.close()


@pytest.fixture
def clock(monkeypatch):
    """Each look at the folder takes a second."""
    state = SimpleNamespace(now_s=0)

    def monotonic():
        state.now_s += 1
        return state.now_s

    monkeypatch.setattr(catalogue, "time", SimpleNamespace(monotonic=monotonic))
    return state


async def test_runs_come_oldest_first_and_old_files_are_not_read_again(station, monkeypatch):
    (station.folder / "june").mkdir()
    for name, hour in [("a.SMS", 2), ("june/b.sms", 0), ("c.sms", 1)]:
        (station.folder / name).write_bytes(content(hour))
    assert await station.samples(3) == ["0", "1", "2"]
    names, read = [], catalogue.read
    monkeypatch.setattr(catalogue, "read", lambda path: names.append(path.name) or read(path))
    (station.folder / "d.sms").write_bytes(content(3))
    assert (await station.samples(1), names) == (["3"], ["d.sms"])


@pytest.mark.parametrize("restart", [False, True])
async def test_a_rewritten_renamed_or_copied_run_is_not_taken_again(station, restart):
    (station.folder / "a.sms").write_bytes(content(0))
    await station.take()
    (station.folder / "a.sms").write_bytes(content(0, extra={"PeakTable:1": b"peaks"}))
    (station.folder / "copy.sms").write_bytes(content(0))
    (station.folder / "b.sms").write_bytes(content(1))
    if restart:
        await station.start(clock_correction_s=-90)
    started = await station.take()
    assert (started.sample, started.time.timestamp()) == ("1", STARTED + 3600 - 90 * restart)


async def test_a_run_that_was_cut_short_is_given_again(station):
    (station.folder / "a.sms").write_bytes(content(0))
    async with aclosing(station.source.run(GO)) as events:
        async for event in events:
            if isinstance(event, Spectra):
                break
    assert await station.samples(1) == ["0"]


@pytest.mark.parametrize("size", [0, 5, 100, -1])
async def test_an_unfinished_file_waits_and_blocks_nothing(station, size):
    (station.folder / "a.sms").write_bytes(content(0)[:size])
    (station.folder / "b.sms").write_bytes(content(1))
    assert await station.samples(1) == ["1"]
    (station.folder / "a.sms").write_bytes(content(0))
    assert await station.samples(1) == ["0"]


async def test_a_file_must_rest_and_one_never_finished_is_reported(station, clock, monkeypatch):
    await station.start(settle_s=5)
    (station.folder / "a.sms").write_bytes(content(0))
    (station.folder / "b.sms").write_bytes(content(1)[:-1])
    await station.take()
    assert clock.now_s == 6
    clock.now_s += catalogue.ABANDONED_S
    with pytest.raises(LinkError, match=r"b\.sms: the file was never finished"):
        await station.take()


async def test_bad_files_are_reported_once(station, caplog):
    (station.folder / "a.xms").write_bytes(bytes(range(256)) * 20)
    (station.folder / "b.cdf").write_text("time_s,signal\n0,1\n1,2\n2,1\n")
    (station.folder / "notes.txt").write_text("not a run")
    (station.folder / "c.sms").write_bytes(content(0))
    with pytest.raises(LinkError, match=r"not taken in: .*and 1 more"):
        await station.take()
    await station.source.open()
    os.utime(station.folder / "a.xms", (1, 1))
    assert await station.samples(1) == ["0"]
    xms, cdf = sorted(caplog.messages)
    assert "AIA" in xms
    assert "no mass spectra" in cdf


async def test_pattern_and_since_leave_files_out(station):
    for hour, name in enumerate(["tune.sms", "air0.sms", "AIR1.SMS"]):
        (station.folder / name).write_bytes(content(hour))
    os.utime(station.folder / "air0.sms", (1e9, 1e9))
    await station.start(pattern="air*", since=date(2020, 1, 1))
    assert await station.samples(1) == ["2"]


async def test_a_missing_folder_is_a_link_error_also_while_waiting(station):
    with pytest.raises(LinkError, match=r"share: No such file .* mounted"):
        await station.start(path="share")
    (station.folder / "share").mkdir()
    await station.source.open()
    async with aclosing(station.source.run(GO)) as events:
        assert await anext(events) is Phase.READY
        asyncio.get_running_loop().call_later(0.01, (station.folder / "share").rmdir)
        with pytest.raises(LinkError, match="share: No such file"):
            await anext(events)


async def test_the_name_gives_time_type_and_port_and_a_wrong_one_waits(station):
    names = ["260105.0846.std.5.SMS", "260105.0856.3.sms", "260105.0906.stf.5.sms", "other.sms"]
    for hour, name in enumerate(names):
        (station.folder / name).write_bytes(content(hour))
    with pytest.raises(LinkError, match=r"stf\.5\.sms: 'stf' is not a type.*rename"):
        await station.take()
    taken = [await station.take() for _ in range(3)]
    (station.folder / names[2]).rename(station.folder / "260105.0906.cal.6.sms")
    taken.append(await station.take())
    assert [(s.type, s.port) for s in taken] == [(None, None), ("std", 5), (None, 3), ("cal", 6)]
    assert taken[1].time.isoformat() == "2026-01-05T08:46:00+00:00"
