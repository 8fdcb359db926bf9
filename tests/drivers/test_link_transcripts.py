"""What each link says to its device, to be held beside the device's manual."""

import pytest

from acqd.instrument import LinkError, Phase
from acqd_simulators.emulators.wire import Device, PtyWire
from tests.drivers.rigs import build, gaps_in, rigged
from tests.support.sources import joined, one_run
from tests.support.station import until


@pytest.mark.parametrize(
    ("model", "pacing"),
    [
        ("34465A", ["TRIG:DEL 0", "SAMP:SOUR TIM", "SAMP:TIM 0.025"]),
        ("34470A", ["TRIG:DEL 0", "SAMP:SOUR TIM", "SAMP:TIM 0.025"]),
        ("34461A", ["SYST:LFR?", "TRIG:DEL 0.005000"]),
    ],
)
async def test_a_meter_is_set_up_and_armed(model, pacing, tmp_path):
    with rigged("visa", tmp_path, model=model) as rig:
        async with rig.opened() as source:
            assert source.channels[0].time_estimated == (model == "34461A")
    assert rig.wire.heard.decode().splitlines() == [
        *("*IDN?", "ABOR", "*CLS", "CONF:VOLT:DC 1", "VOLT:DC:NPLC 1"),
        *("TRIG:SLOP NEG", "TRIG:COUN 1", *pacing),
        *("ABOR", "VOLT:DC:ZERO:AUTO ONCE", "TRIG:SOUR EXT", "SAMP:COUN 800", "INIT", "SYST:ERR?"),
    ]


async def test_a_dataq_is_set_up_started_and_stopped(tmp_path):
    with rigged("dataq", tmp_path, model="DI-4108", range_v=1, channels=[{"input": 2}]) as rig:
        async with rig.opened():
            pass
        await until(lambda: rig.wire.heard.count(b"stop") == 2)
    assert rig.wire.heard.decode().splitlines() == [
        *("stop", "info 0", "info 1", "info 6", "encode 0", "ps 0", "endo 0"),
        *("slist 0 770", "slist 1 8", "filter 2 1", "srate 12000", "dec 125", "start 0", "stop"),
    ]


class Printer(Device):
    def __init__(self, text):
        self.text = text

    def receive(self, data):
        return self.text


def printed(wire, **keys):
    table = {"port": wire.address, "rate_hz": 10, "send": "G", "volts_per_unit": 0.001}
    table |= {"start_column": 2, "debounce_s": 0} | keys
    return build({"link": "lines", "run_length_s": 0.6, "lines": table})


async def test_lines_of_any_common_shape_keep_their_place_in_time(tmp_path):
    text = b"34 1\nADC ready\r\n1.0\t1\r\n2,0\n3; 0\r4e0 0\n5 0 5 0\nnan 0\n-7.5, 0,\n8 0\n"
    with PtyWire(Printer(text), tmp_path / "tty") as wire:
        source = printed(wire)
        await source.open()
        events = await one_run(source)
        await source.close()
    assert wire.heard == b"G"
    time_s, signal = joined(events, Phase.RUNNING, "front").tolist()
    assert (time_s, signal) == ([0, 0.1, 0.2, 0.5], [2000, 3000, 4000, -7500])
    assert [(gap.start_s, gap.end_s) for gap in gaps_in(events)] == [pytest.approx((0.3, 0.5))]


async def test_a_counter_may_wrap_but_not_jump(tmp_path):
    text = b"\n0 1 254\n1 0 255\n2 0 0\n3 0 2\n4 0 3\n5 0 4\n"
    with PtyWire(Printer(text), tmp_path / "tty") as wire:
        source = printed(wire, counter_column=3)
        await source.open()
        time_s = joined(await one_run(source), Phase.RUNNING, "front")[0]
        assert time_s.tolist() == [0, 0.1, 0.3, 0.4, 0.5]
        wire.device.text = b"\n0 1 9000\n0 1 0\n"
        with pytest.raises(LinkError, match="the counter jumped"):
            await source.open()
        await source.close()


async def test_a_port_in_use_is_refused(tmp_path):
    with rigged("dataq", tmp_path) as rig:
        async with rig.opened():
            with pytest.raises(LinkError, match="the port is in use"):
                async with rig.opened():
                    pass
