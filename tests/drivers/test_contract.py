"""What the station may expect of every driver on every link."""

import asyncio
from contextlib import ExitStack, aclosing, asynccontextmanager
from importlib.metadata import distribution

import numpy as np
import pytest

from acqd import plugins
from acqd.errors import InputError
from acqd.instrument import Phase, Points, RunRequest, Spectra, Started, Table
from tests.drivers.rigs import LINKS, build, rigged
from tests.support.sms import sms_bytes
from tests.support.sources import GO, VirtualClock, one_run

RUN_S = 20


def simulator(folder, speed):
    table = {"speed": speed, "runs": 2, "channels": [{"name": "fid"}, {"name": "ecd"}]}
    return {"link": "simulator", "run_length_s": RUN_S, "simulator": table}


def trap_simulator(folder, speed):
    table = {"speed": speed, "runs": 2}
    return {"link": "simulator", "run_length_s": RUN_S, "scan_time_s": 0.4, "simulator": table}


def sms_folder(folder, speed):
    time_s = np.arange(RUN_S * 2) / 2
    (folder / "run.sms").write_bytes(sms_bytes(time_s, [{78: 1 + t} for t in time_s]))
    return {"link": "folder", "folder": {"path": ".", "settle_s": 0}}


def csv_file(folder, speed):
    rows = (f"{n / 20},{n % 7}\n" for n in range(RUN_S * 20))
    (folder / "run.csv").write_text("time_s,signal\n" + "".join(rows))
    return {"file": "run.csv", "speed": speed}


CASES = {
    ("varian-3800", "simulator"): simulator,
    ("varian-450", "simulator"): simulator,
    ("varian-220", "simulator"): trap_simulator,
    ("varian-240", "simulator"): trap_simulator,
    ("replay", None): csv_file,
}
# These follow a device's clock, have no `speed` and never run out.
WIRED = [(driver, link) for driver in ("varian-3800", "varian-450") for link in LINKS]
# These have no `speed` either, and wait for ever for another file.
WATCHING = {(driver, "folder"): sms_folder for driver in ("varian-220", "varian-240")}


def blocks_in(events, phase, channel):
    """Points, or scans as their TIC."""
    blocks, now = [], None
    for event in events:
        if isinstance(event, Phase):
            now = event
        elif isinstance(event, Points | Spectra) and (now, event.channel) == (phase, channel):
            blocks.append(event)
    return blocks


def joined(events, phase, channel):
    rows = [(block.time_s, block.signal) for block in blocks_in(events, phase, channel)]
    return np.hstack([np.empty((2, 0)), *rows])


@pytest.fixture(params=CASES, ids=str)
def make(request, tmp_path):
    def build(speed="max", **keys):
        values = CASES[request.param](tmp_path, speed) | keys
        table = Table(values, tmp_path / "station.toml", "instruments.gc1")
        return plugins.driver(request.param[0])(table)

    return build


@pytest.fixture(params=["max", 2000])
async def paced(request, make):
    async with opened(make(request.param)) as source:
        yield source


@pytest.fixture(
    params=[(*case, speed) for case in CASES for speed in ("max", 2000)]
    + [(*case, "max") for case in WATCHING]
    + [(*case, None) for case in WIRED],
    ids=str,
)
async def source(request, tmp_path):
    driver, link, speed = request.param
    with ExitStack() as stack:
        if speed is None:
            rig = rigged(link, tmp_path, 400, RUN_S, driver=driver, start="software")
            made = build(stack.enter_context(rig).values, driver)
        else:
            values = (CASES | WATCHING)[driver, link](tmp_path, speed)
            made = plugins.driver(driver)(Table(values, tmp_path / "station.toml", "gc1"))
        async with opened(made):
            yield made


@asynccontextmanager
async def opened(source):
    try:
        await source.open()
        yield source
    finally:
        await source.close()


async def cancel_when_ready(source):
    ready = asyncio.Event()

    async def never():
        ready.set()
        await asyncio.Future()

    async with asyncio.TaskGroup() as tasks:
        task = tasks.create_task(one_run(source, RunRequest(None, None, never)))
        await ready.wait()
        task.cancel()
    await source.close()
    await source.open()


def test_every_driver_and_link_of_ours_is_in_this_suite():
    ours = distribution("acqd").entry_points
    assert ours.select(group="acqd.drivers").names == {driver for driver, _ in CASES}
    links = {link for _, link in [*CASES, *WIRED, *WATCHING] if link}
    assert ours.select(group="acqd.links").names == links


async def test_phases_come_in_order_and_started_opens_the_run(source):
    events = await one_run(source)
    phases = [event for event in events if isinstance(event, Phase)]
    assert phases == [phase for phase in Phase if phase in phases]
    assert phases[-3:] == [Phase.READY, Phase.RUNNING, Phase.ENDED]
    assert events[-1] is Phase.ENDED
    starts = [n for n, event in enumerate(events) if isinstance(event, Started)]
    assert starts == [events.index(Phase.RUNNING) + 1]


async def test_points_fit_their_channel_and_phase(source):
    events = await one_run(source)
    counted = 0
    for channel in source.channels:
        monitor = joined(events, Phase.MONITORING, channel.name)
        run = joined(events, Phase.RUNNING, channel.name)
        assert np.all(monitor[0] < 0)
        assert np.all(np.diff(np.concatenate((monitor[0], run[0]))) > 0)
        assert run.shape[1] == pytest.approx(RUN_S * channel.rate_hz, abs=1)
        assert np.isfinite(run).all()
        counted += monitor.shape[1] + run.shape[1]
    blocks = [event for event in events if isinstance(event, Points | Spectra)]
    scanning = {channel.name: channel.scans for channel in source.channels}
    assert all(isinstance(block, Spectra) == scanning[block.channel] for block in blocks)
    assert all(b.signal.size and b.signal.dtype == b.time_s.dtype == np.float64 for b in blocks)
    assert counted == sum(block.signal.size for block in blocks)


async def test_permission_is_asked_between_ready_and_running(source):
    seen, asked_after = [], []

    async def permission():
        asked_after.append(seen[-1])

    async for event in source.run(RunRequest("air", 1, permission)):
        seen.append(event)
    assert asked_after == [Phase.READY]


async def test_it_works_again_after_being_cancelled_and_reopened(source):
    await cancel_when_ready(source)
    assert (await one_run(source))[-1] is Phase.ENDED


async def test_a_cycle_cancelled_while_ready_costs_no_run(paced, make):
    await cancel_when_ready(paced)
    assert not paced.exhausted
    name = paced.channels[0].name
    ours, fresh = await one_run(paced), await one_run(make())
    assert np.array_equal(joined(ours, Phase.RUNNING, name), joined(fresh, Phase.RUNNING, name))


async def test_it_is_exhausted_after_its_last_run(paced):
    assert not paced.exhausted
    await one_run(paced)
    if not paced.exhausted:
        await one_run(paced)
    assert paced.exhausted


def test_only_an_unpaced_source_can_wait(make):
    assert make("max").can_wait
    assert not make(1).can_wait


async def test_full_speed_lets_other_tasks_run(make):
    turns = []
    async with aclosing(make().run(GO)) as events:
        async for event in events:
            if isinstance(event, Started):
                asyncio.get_running_loop().call_soon(turns.append, "taken")
    assert turns == ["taken"]


@pytest.mark.parametrize("speed", [1, 10])
async def test_pace_is_kept_although_every_sleep_is_late(make, monkeypatch, speed):
    clock = VirtualClock(monkeypatch, late_s=0.01)
    source, events = make(speed), []
    async for event in source.run(GO):
        events.append(event)
        if isinstance(event, Started):
            started_s = clock.now_s
        elif isinstance(event, Points | Spectra) and Phase.RUNNING in events:
            assert clock.now_s - started_s >= event.time_s[-1] / speed
    assert clock.now_s - started_s == pytest.approx(RUN_S / speed, abs=0.06)
    channel = source.channels[0]
    block_s = RUN_S / speed / len(blocks_in(events, Phase.RUNNING, channel.name))
    assert 0.045 <= block_s <= max(0.11, 1.01 / channel.rate_hz / speed)


def test_an_unknown_key_is_refused_with_its_place(make):
    with pytest.raises(InputError, match=r"station.toml: instruments.gc1.colour is not a known"):
        make(colour="red")


@pytest.mark.parametrize("speed", [0, -1, "fast", True, float("inf"), float("nan")])
def test_a_wrong_speed_is_refused(make, speed):
    with pytest.raises(InputError, match=r'speed is .*; it should be "max" or a number above 0'):
        make(speed)
