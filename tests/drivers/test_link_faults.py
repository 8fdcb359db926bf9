"""Every fault on every link, through the real pyvisa-py and pyserial."""

import asyncio
import gc
import threading
from pathlib import Path

import numpy as np
import pytest

from acqd.instrument import LinkError, Phase, Points
from acqd_drivers import device_thread
from tests.drivers.rigs import LINKS, RUN_S, build, gaps_in, rigged
from tests.support.sources import joined
from tests.support.station import until

FAULTS = {
    "hang": lambda wire: wire.hang(),
    "disconnect": lambda wire: wire.disconnect(),
    "late": lambda wire: wire.late(60),
    "garble": lambda wire: wire.garble(),
}


async def disturbed(source, rig, fault, events):
    """One run, with `fault` called at its first points."""
    async for event in source.run(rig.injecting):
        events.append(event)
        if fault and isinstance(event, Points) and Phase.RUNNING in events:
            with rig.wire.lock:
                fault()
            fault = None
    return events


def assert_true_to_the_gc(events, rig):
    time_s, signal = joined(events, Phase.RUNNING, "front")
    truth = rig.output.gc.whole_run()["front"].analog.noiseless(time_s)
    assert signal == pytest.approx(truth, abs=8000)  # one sample's shift on the steepest flank


async def reopen(source):
    """As the station does; a loaded machine may miss the short timeout of these tests."""
    for _ in range(10):
        await source.close()
        try:
            return await source.open()
        except LinkError:
            continue
    pytest.fail("the link did not come back")


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("link", LINKS)
async def test_a_fault_ends_the_run_and_reopening_mends_it(link, fault, tmp_path, monkeypatch):
    monkeypatch.setattr("acqd_drivers.visa.truevolt.RESUME_S", 0)
    with rigged(link, tmp_path, run_s=3000, timeout_s=0.5) as rig:
        async with rig.opened() as source:
            events = []
            with pytest.raises(LinkError, match=rig.wire.address):
                await disturbed(source, rig, lambda: FAULTS[fault](rig.wire), events)
            assert_true_to_the_gc(events, rig)
            rig.wire.disconnect()
            rig.wire.heal()
            await reopen(source)
            again = source.run(rig.injecting)
            while not isinstance(await anext(again), Points):
                pass
            await again.aclose()


@pytest.mark.parametrize("link", LINKS)
async def test_lateness_within_the_limit_loses_nothing(link, tmp_path):
    with rigged(link, tmp_path, speed=50) as rig:
        async with rig.opened() as source:
            events = await disturbed(source, rig, lambda: rig.wire.late(0.05), [])
    assert not gaps_in(events)
    assert_true_to_the_gc(events, rig)


async def test_skipped_lines_are_a_gap_and_later_times_stay_exact(tmp_path):
    late_peak = [{"retention_time_s": 90, "height_uv": 200_000, "width_s": 1.2}]
    with rigged("lines", tmp_path, run_s=100, peaks=late_peak) as rig:
        async with rig.opened() as source:
            events = await disturbed(source, rig, rig.device.overflow, [])
    (gap,) = gaps_in(events)
    time_s = joined(events, Phase.RUNNING, "front")[0]
    assert time_s.size + round((gap.end_s - gap.start_s) * 10) == 1000
    assert not np.any((time_s > gap.start_s) & (time_s < gap.end_s))
    assert_true_to_the_gc(events, rig)


async def test_points_after_a_meter_overflow_are_not_held_back(tmp_path):
    with rigged("visa", tmp_path, run_s=30_000, peaks=[]) as rig:
        async with rig.opened() as source:
            events, run = [], source.run(rig.injecting)
            while not (gaps_in(events) and isinstance(events[-1], Points)):
                events.append(await asyncio.wait_for(anext(run), 20))
                if events[-1] is Phase.RUNNING:
                    rig.device.overflow()
            await run.aclose()
    assert "overflowed; later times are estimated" in gaps_in(events)[0].reason


@pytest.mark.parametrize("query", ["DATA:POIN?", "R?"])
async def test_a_run_outlasts_a_lost_link_to_the_meter(query, tmp_path):
    with rigged("visa", tmp_path, 20, timeout_s=1) as rig:
        answer = rig.device._answer

        def lose_one_reply(asked, value):
            reply = answer(asked, value)
            if asked != query:
                return reply
            rig.device._answer = answer
            return None

        async with rig.opened() as source:
            events = await disturbed(
                source, rig, lambda: setattr(rig.device, "_answer", lose_one_reply), []
            )
        assert rig.wire.heard.count(b"*IDN?") > 1
    lost_s = sum(gap.end_s - gap.start_s for gap in gaps_in(events))
    assert bool(lost_s) == (query == "R?")
    assert joined(events, Phase.RUNNING, "front")[0].size + round(lost_s * 10) == 10 * RUN_S
    assert_true_to_the_gc(events, rig)


async def test_a_meter_left_unread_until_its_memory_overflows(tmp_path):
    peaks = [{"retention_time_s": 2900, "height_uv": 200_000, "width_s": 1.2}]
    with rigged("visa", tmp_path, 5000, 3000, peaks, model="34461A") as rig:
        async with rig.opened() as source:
            events = []
            async for event in source.run(rig.injecting):
                events.append(event)
                if event is Phase.RUNNING:
                    await until(lambda: rig.output.now_s() > rig.output.injections_s[0] + 3100)
    assert gaps_in(events)[-1].end_s == pytest.approx(3000 - 10_000 / 40)
    assert_true_to_the_gc(events, rig)


@pytest.mark.parametrize(
    ("fault", "reason"), [("overflow", "overflowed"), ("drop_bytes", "lost alignment")]
)
async def test_a_dataq_stream_is_restarted(fault, reason, tmp_path):
    with rigged("dataq", tmp_path, run_s=5 * RUN_S, peaks=[]) as rig:
        async with rig.opened() as source:
            events = await disturbed(source, rig, getattr(rig.device, fault), [])
    (gap,) = gaps_in(events)
    assert reason in gap.reason and "later times are estimated" in gap.reason
    time_s, signal = joined(events, Phase.RUNNING, "front")
    assert time_s[-1] > gap.end_s
    assert signal == pytest.approx(1000, abs=300)


async def test_a_meter_that_misses_its_timer_is_not_believed(tmp_path):
    with rigged("visa", tmp_path, run_s=3000) as rig:
        async with rig.opened() as source:
            with pytest.raises(LinkError, match="missed its sample timer"):
                await disturbed(source, rig, lambda: setattr(rig.device, "questionable", 4), [])


@pytest.mark.parametrize(
    ("link", "fact", "other"),
    [
        ("visa", "serial", "MY2"),
        ("visa", "model", "34460A"),
        ("dataq", "serial", "77"),
        ("dataq", "model", "DI-1100"),
        ("lines", "banner", "thermometer"),
    ],
)
async def test_identity_is_checked_at_every_opening(link, fact, other, tmp_path):
    keys = {"send": "?", "identity": "line emulator", "timeout_s": 1} if link == "lines" else {}
    with rigged(link, tmp_path, speed=1, **keys) as rig:
        async with rig.opened() as source:
            await source.close()
            setattr(rig.device, fact, other)
            with pytest.raises(LinkError, match=keys.get("identity", other)):
                await source.open()


def resources():
    from pyvisa import ResourceManager

    sessions = len(ResourceManager("@py").visalib.sessions)
    return len(list(Path("/proc/self/fd").iterdir())), threading.active_count(), sessions


@pytest.mark.parametrize("link", LINKS)
async def test_500_reconnections_leak_nothing(link, tmp_path, monkeypatch):
    monkeypatch.setattr("acqd_simulators.emulators.wire.TICK_S", 0.0005)
    with rigged(link, tmp_path) as rig:
        source = build(rig.values)
        gc.collect()
        before = resources()
        for number in range(500):
            if number % 2:
                rig.wire.disconnect()
                with pytest.raises(LinkError):
                    await source.open()
                rig.wire.heal()
            else:
                await source.open()
            await source.close()
        await until(lambda: all(np.less_equal(resources(), np.add(before, (0, 0, 1)))))


async def test_a_stuck_call_blocks_neither_the_loop_nor_the_release(monkeypatch):
    monkeypatch.setattr(device_thread, "GRACE_S", 0.05)
    thread, unstuck, released = device_thread.DeviceThread("tty"), threading.Event(), []
    with pytest.raises(LinkError, match="tty: the connection is stuck"):
        await thread.call(unstuck.wait, 0.2)
    with pytest.raises(LinkError):
        await thread.finish(lambda: released.append(True))
    unstuck.set()
    await until(lambda: released)
    await asyncio.sleep(0)
