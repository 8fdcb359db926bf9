"""The run cycle that the digitiser links share."""

import asyncio

import numpy as np
import pytest

from acqd.errors import InputError
from acqd.instrument import Phase, RunRequest
from acqd.integration.noise_monitor import monitor_noise
from acqd.store import codec
from acqd_drivers.digitiser.contact import Contact
from acqd_drivers.digitiser.settings import SerialSettings
from acqd_drivers.digitiser.stream import Start
from tests.drivers.rigs import LINKS, PEAKS, build, gaps_in, rigged
from tests.support.sources import GO, joined, one_run
from tests.support.station import until

NEVER = RunRequest(None, None, asyncio.Future)


def run_of(events):
    return joined(events, Phase.RUNNING, "front")


def apex_s(events):
    time_s, signal = run_of(events)[:, 30:110]
    return np.average(time_s, weights=signal - 1000)


@pytest.mark.parametrize(
    ("levels", "starts"),
    [
        ("111000000111", [3]),
        ("111010100000", [3]),  # a bounce dates from its first touch
        ("111011111111", []),  # a glitch
        ("000000111000", [9]),  # closed from the outset
        ("1100010101110111", [2]),  # a bounce on release
    ],
)
@pytest.mark.parametrize("block", [1, 5, 100])
@pytest.mark.parametrize("level", ["low", "high"])
def test_the_contact_is_debounced_however_samples_are_cut(levels, starts, block, level):
    contact = Contact(SerialSettings(port="x", debounce_s=0.3, start_level=level), 10, 1)
    high = np.array([each == "1" for each in levels]) ^ (level == "high")
    volts = np.arange(len(high), dtype=float)[:, None]
    found, passed = [], []
    for n in range(0, len(high), block):
        for item in contact.feed(volts[n : n + block], high[n : n + block]):
            if isinstance(item, Start):
                found.append(len(passed))
            else:
                passed += item.volts[:, 0].tolist()
    assert (found, passed) == (starts, list(range(len(high))))


def test_a_start_within_a_gap_is_doubted():
    contact = Contact(SerialSettings(port="x", debounce_s=0), 10, 1)
    contact.feed(np.zeros((1, 1)), np.array([True]))
    contact.lose(5, "test")
    assert "in a gap" in contact.feed(np.zeros((1, 1)), np.array([False]))[0].doubt


@pytest.mark.parametrize("link", LINKS)
async def test_a_start_without_permission_is_recorded(link, tmp_path):
    async def withheld():
        rig.inject(10)
        await asyncio.Future()

    with rigged(link, tmp_path) as rig:
        async with rig.opened() as source:
            events = await one_run(source, RunRequest(None, None, withheld))
    assert apex_s(events) == pytest.approx(7, abs=0.04)
    assert len(codec.encode(*run_of(events), source.channels[0].lsb)) < 4 * 200


@pytest.mark.parametrize("link", ["dataq", "lines"])
async def test_starts_while_stabilising_running_and_just_after_are_all_recorded(link, tmp_path):
    with rigged(link, tmp_path) as rig:
        async with rig.opened(stabilisation_s=10_000) as source:
            if link == "dataq":
                await until(lambda: rig.wire.heard.endswith(b"start 0\r"))
            rig.inject(10, 25, 45.1)
            runs = [await one_run(source, NEVER) for _ in range(3)]
    assert [apex_s(events) for events in runs] == pytest.approx([7, 7, 7], abs=0.04)
    assert [len(gaps_in(events)) for events in runs] == [1, 0, 0]
    assert "started again" in gaps_in(runs[0])[0].reason
    assert joined(runs[2], Phase.MONITORING, "front").shape == (2, 64)


async def test_a_meter_monitors_noise_and_is_not_deaf_between_runs(tmp_path):
    with rigged("visa", tmp_path, speed=200, run_s=60) as rig:
        async with rig.opened(stabilisation_s=10_000) as source:
            first = await one_run(source, rig.injecting)
            rig.inject(0)
            second = await one_run(source, NEVER)
    assert rig.wire.heard.count(b"TRIG:SOUR IMM") == 1
    assert apex_s(second) == pytest.approx(7, abs=0.04)
    monitors = [joined(events, Phase.MONITORING, "front") for events in (first, second)]
    assert not np.array_equal(*monitors)
    for monitor in monitors:
        assert monitor[1].std() == pytest.approx(10, rel=0.4)
        assert monitor_noise(*monitor) > 0


@pytest.mark.parametrize(
    ("link", "keys"),
    [("visa", {}), ("dataq", {"model": "DI-4108"}), ("lines", {})],
)
@pytest.mark.parametrize("sign", [1, -1])
async def test_an_overload_reads_as_the_clip_level(link, keys, sign, tmp_path):
    range_v = 0.2 if link == "dataq" else 0.1
    peaks = [PEAKS[0] | {"height_uv": sign * 500_000}]
    with rigged(link, tmp_path, speed=200, peaks=peaks, range_v=range_v, **keys) as rig:
        async with rig.opened() as source:
            signal = run_of(await one_run(source, rig.injecting))[1]
    assert (sign * signal).max() == source.channels[0].clip_level
    assert source.channels[0].clip_level == pytest.approx(range_v * 1e6, rel=1e-4)


async def test_channels_are_scaled_to_their_own_full_scale(tmp_path):
    channels = [{"name": "idle", "input": 3}, {"name": "front", "full_scale_v": 10}]
    with rigged("dataq", tmp_path, channels=channels) as rig:
        async with rig.opened() as source:
            events = await one_run(source, rig.injecting)
    assert run_of(events)[1].max() == pytest.approx(20_100, rel=0.02)
    assert not joined(events, Phase.RUNNING, "idle")[1].any()


async def test_a_wrong_estimated_rate_is_reported_once(tmp_path, caplog):
    with rigged("lines", tmp_path, counter_column=None, start="software") as rig:
        async with rig.opened() as source:
            await one_run(source, GO), await one_run(source, GO)
    assert source.channels[0].time_estimated
    assert caplog.text.count("by this computer's clock") == 1


METER = {"resource": "TCPIP0::127.0.0.1::5025::SOCKET", "model": "34465A"}
ADC = {"port": "tty", "model": "DI-2108"}


@pytest.mark.parametrize(
    ("link", "table", "message"),
    [
        ("visa", METER | {"resource": "meter"}, "visa.resource is 'meter'; it should be like"),
        ("visa", METER | {"model": "34401A"}, "visa.model is '34401A'"),
        ("visa", METER | {"range_v": 2}, "takes 0.1, 1, 10 or 100"),
        ("visa", METER | {"channels": [{}, {}]}, "visa.channels"),
        ("dataq", ADC | {"range_v": 1}, "dataq.range_v is 1; a DI-2108 takes 10"),
        ("dataq", ADC | {"channels": [{}, {"name": "b"}]}, "the input 0 is used more than once"),
        ("dataq", ADC | {"channels": [{}, {"input": 1}]}, "the name 'front' is used more"),
        ("dataq", ADC | {"colour": 1}, "dataq.colour is not a known key"),
        ("lines", {"port": "tty", "rate_hz": 10}, "lines.start_column is missing"),
        ("lines", {"port": "tty", "rate_hz": 10, "start_column": 1}, "the column 1 is used"),
    ],
)
def test_a_wrong_table_is_refused(link, table, message):
    with pytest.raises(InputError, match=f"station.toml: instruments.gc1.*{message}"):
        build({"link": link, link: table})
