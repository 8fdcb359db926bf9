from datetime import timedelta

import numpy as np
import pytest

from acqd.calibration.ports import PortsLog
from acqd.calibration.standards import Standards
from acqd.errors import InputError
from acqd.instrument import Points, RunRequest
from acqd_simulators.bench import simulated_gc
from acqd_simulators.history import Fault, History


def test_the_records_tell_the_truth_about_every_tank():
    history = History(2)
    ports, standards = PortsLog.from_text(history.ports_log), Standards.from_text(history.standards)
    for run in history.runs:
        plumbing = ports.at(run.time, run.port)
        assert plumbing.type == run.type
        if run.type in ("std", "cal"):
            stated = {name: standards.at(plumbing.tank, name, run.time).value for name in run.ppt}
            assert stated == pytest.approx(run.ppt)
    assert {run.type for run in history.runs[::2]} == {"std"}
    assert {run.type for run in history.runs[1::2]} == {"air", "cal", "blank"}
    assert len({run.ppt["ethane"] for run in history.runs[::2]}) == 2
    assert history.end - history.runs[-1].time == timedelta(hours=1)


def test_a_day_has_every_fault_and_the_seed_decides_the_points():
    assert [run.fault for run in History(1).runs if run.fault] == list(Fault)
    signals = [next(History(1, seed=seed).recordings())[1].signal for seed in (1, 1, 2)]
    assert np.array_equal(signals[0], signals[1])
    assert not np.array_equal(signals[0], signals[2])


async def test_a_live_run_injects_what_its_port_or_type_holds():
    async def at_once():
        pass

    async def height(run_type, port):
        events = gc.run(RunRequest(run_type, port, at_once))
        return max([e.signal.max() async for e in events if isinstance(e, Points)]) - 1000

    samples = [{"type": "blank", "amount": 0}, {"port": 1, "amounts": {"ethane": 2}}]
    table = {"speed": "max", "samples": samples, "nonlinearity": 0.1}
    gc = simulated_gc(run_length_s=40, simulator=table)
    std = await height("std", 5)
    assert await height("air", 1) / std == pytest.approx(2 * 1.1 / 1.2, rel=0.005)
    assert await height("blank", 1) / std < 0.005


def test_an_amount_of_an_unknown_peak_is_refused():
    with pytest.raises(InputError, match="'ethan', but no peak"):
        simulated_gc(simulator={"samples": [{"amounts": {"ethan": 2}}]})
