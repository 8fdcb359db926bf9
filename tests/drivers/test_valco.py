import os
import threading
from contextlib import asynccontextmanager

import pytest

from acqd import plugins
from acqd.instrument import LinkError, Table, ValveError
from acqd_drivers.valco_protocol import position_in
from acqd_simulators.emulators.valco import ValcoActuator
from acqd_simulators.emulators.wire import PtyWire
from tests.support.station import until


@asynccontextmanager
async def wired(folder, actuator, **keys):
    keys = {"port": "valve", "positions": len(actuator.positions), "timeout_s": 3, **keys}
    valve = plugins.valve("valco")(Table(keys, folder / "station.toml", "valves.inlet"))
    with PtyWire(actuator, folder / "valve") as wire:
        try:
            yield valve, wire
        finally:
            await valve.close()


@pytest.mark.parametrize(
    ("reply", "position"),
    [
        *[(reply, 7) for reply in ("CP07", "CP7", "3CP07", "Position is = 7", "Position is  = 7")],
        *[(reply, "B") for reply in ("CPB", 'Position is "B"')],
        *[(reply, None) for reply in ("CP", "NP07", "CP1x", "CP123", "Position is near to = 7")],
    ],
)
def test_replies(reply, position):
    assert position_in(reply) == position


@pytest.mark.parametrize("legacy", [False, True])
@pytest.mark.parametrize(
    ("count", "id", "target", "transcript"),
    [(10, "", 10, b"CP\rNP\rGO10\rCP\r"), (2, "3", "B", b"3CP\r3GOB\r3CP\r")],
)
async def test_a_move_on_the_wire(tmp_path, legacy, count, id, target, transcript):
    actuator = ValcoActuator(count, legacy=legacy, id=id)
    async with wired(tmp_path, actuator, id=id) as (valve, wire):
        await valve.open()
        await valve.move(target)
        assert actuator.at == target
    assert wire.heard.startswith(transcript)
    assert wire.heard[len(transcript) :].replace(f"{id}CP\r".encode(), b"") == b""


async def test_answers_to_moves_do_not_confirm_the_next_move(tmp_path):
    actuator = ValcoActuator(6, answers_moves=True, move_s=0.02)
    async with wired(tmp_path, actuator) as (valve, _):
        await valve.open()
        for port in (2, 3, 2, 6):
            await valve.move(port)
            assert actuator.at == port


async def test_a_jammed_valve_is_not_confirmed(tmp_path):
    actuator = ValcoActuator(6)
    actuator.jammed = True
    async with wired(tmp_path, actuator, move_limit_s=0.1) as (valve, _):
        await valve.open()
        with pytest.raises(ValveError, match="sent to 4, but at 1"):
            await valve.move(4)


@pytest.mark.parametrize(("has", "wanted"), [(6, 10), (2, 10), (10, 2)])
async def test_another_actuator_is_refused_unmoved(tmp_path, has, wanted):
    async with wired(tmp_path, ValcoActuator(has), positions=wanted) as (valve, wire):
        with pytest.raises(LinkError, match=f"has {has} positions, not {wanted}"):
            await valve.open()
    assert b"GO" not in wire.heard


@pytest.mark.parametrize("fault", ["hang", "disconnect", "garble", "late"])
async def test_a_fault_of_the_cable_fails_the_move_and_reopening_mends_it(tmp_path, fault):
    actuator = ValcoActuator(6, move_s=0)
    async with wired(tmp_path, actuator, timeout_s=0.5, move_limit_s=0.1) as (valve, wire):
        await valve.open()
        wire.late(1.0) if fault == "late" else getattr(wire, fault)()
        with pytest.raises(LinkError, match=str(tmp_path)):
            await valve.move(2)
        wire.disconnect()
        wire.heal()
        await valve.open()
        await valve.move(3)
        assert actuator.at == 3


async def test_500_reconnections_leak_nothing(tmp_path):
    def held():
        return len(os.listdir("/proc/self/fd")), threading.active_count()  # noqa: PTH208

    async with wired(tmp_path, ValcoActuator(2)) as (valve, wire):
        files, threads = held()
        for number in range(500):
            if number % 10 == 0:
                wire.disconnect()
                with pytest.raises(LinkError):
                    await valve.open()
                wire.heal()
            await valve.open()
            await valve.close()
        await until(lambda: held()[0] <= files and held()[1] <= threads)
