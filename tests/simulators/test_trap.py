import numpy as np
import pytest

from acqd.instrument import Gap, Spectra, Started
from acqd.scans import Scans
from acqd_simulators.bench import simulated_trap
from tests.support.sources import one_run

CLEAN = {"counting_noise": False, "background": {"air": 0, "bleed": 0, "chemical": 0}}


def benzene(amount=500_000, simulator=CLEAN, **keys):
    compounds = [{"name": "benzene", "retention_time_s": 20, "amount": amount}]
    return simulated_trap(run_length_s=40, simulator={"compounds": compounds} | simulator, **keys)


def area(run, mz):
    return np.trapezoid(run.scans.ion(mz), run.scans.time_s)


@pytest.mark.parametrize("rate", [{"microscans": 1}, {"scan_time_s": 0.7}])
def test_each_ion_of_coeluting_compounds_has_its_true_area(rate):
    run = simulated_trap(simulator={"background": {"chemical": 0}}, **rate).whole_run()
    for name, mz in [("benzene", 78), ("tetrachloromethane", 117), ("tetrachloromethane", 119)]:
        assert area(run, mz) == pytest.approx(run.area(name, mz), rel=0.01)
    assert run.area("benzene", 78) == pytest.approx(500_000)


def test_heavier_averaging_costs_height_before_it_costs_area():
    runs = [benzene(scan_time_s=scan_s).whole_run() for scan_s in (0.34, 1.68, 3.35)]
    heights = [run.scans.ion(78).max() / run.compounds[0].peak.height for run in runs]
    assert heights[0] > 0.98 > 0.95 > max(heights[1:])
    errors = [abs(area(run, 78) / 500_000 - 1) for run in runs]
    assert max(errors) < 0.001


def test_under_a_peak_either_the_rate_or_the_count_rises():
    counted, timed = benzene(microscans=2).whole_run(), benzene(scan_time_s=1.34).whole_run()
    steps_s = np.diff(counted.scans.time_s)
    assert set(counted.microscans) == {2}
    assert steps_s[0] == pytest.approx(0.67, abs=0.01)
    assert steps_s[counted.scans.tic().argmax()] < 0.55
    assert np.diff(timed.scans.time_s) == pytest.approx(1.34)
    assert (timed.microscans[0], timed.microscans[timed.scans.tic().argmax()]) == (4, 5)


def test_counting_noise_falls_with_the_root_of_the_count():
    def noise(count):
        trap = simulated_trap(microscans=count, simulator={"compounds": []})
        return trap.whole_run().scans.ion(40).std()

    assert noise(1) / noise(4) == pytest.approx(2, rel=0.15)


def test_air_is_steady_and_bleed_rises():
    scans = simulated_trap(mass_range=[20, 300], simulator={"compounds": []}).whole_run().scans
    assert scans.ion(28) == pytest.approx(20_000, rel=0.05)
    assert scans.ion(207)[-1] > 5 * scans.ion(207)[0] > 0


@pytest.mark.parametrize(
    ("kind", "ions", "seen"),
    [
        ("sis", [77, 78], {77, 78}),
        ("microsis", [51, 78], {51, 78}),
        ("ms/ms", [63], {39, 50, 51, 52, 63}),
    ],
)
def test_a_segment_records_only_its_own_ions(kind, ions, seen):
    run = benzene(segments=[{"start_s": 5, "scan_type": kind, "ions": ions}]).whole_run()
    assert set(run.scans.mz) == seen
    assert run.segments_s == (5,)
    for mz in seen:
        assert area(run, mz) == pytest.approx(run.area("benzene", mz), rel=0.005)


def test_scans_are_empty_during_the_filament_delay():
    scans = benzene(simulator={}, filament_delay_s=10).whole_run().scans
    assert np.array_equal(scans.tic() > 0, scans.time_s > 10)


def test_a_spike_multiplies_one_scan():
    plain, spiked = (benzene(simulator={"spikes": {"per_run": n}}).whole_run() for n in (0, 2))
    assert sorted(spiked.scans.tic() / plain.scans.tic())[-3:] == [1, 10, 10]


@pytest.mark.parametrize("count", [1, 30, 1000])
def test_every_lost_scan_lies_in_a_gap(count):
    whole = benzene().whole_run().scans.time_s
    run = benzene(simulator=CLEAN | {"lost_scans": {"per_run": 2, "scans": count}}).whole_run()
    lost = np.setdiff1d(whole, run.scans.time_s)
    assert lost.size >= min(count, 30)
    assert all(any(gap.start_s < t <= gap.end_s for gap in run.gaps) for t in lost)
    assert not any(gap.start_s < t < gap.end_s for gap in run.gaps for t in run.scans.time_s)


@pytest.mark.parametrize("speed", ["max", 2000])
async def test_the_stream_is_the_whole_run_at_any_speed(speed):
    table = {"speed": speed, "lost_scans": {"per_run": 2}}
    trap = benzene(simulator=table, filament_delay_s=3, stabilisation_s=0)
    events, run = await one_run(trap), trap.whole_run()
    scans = Scans.joined([event.scans for event in events if isinstance(event, Spectra)])
    for field in ("time_s", "starts", "mz", "intensity"):
        assert np.array_equal(getattr(scans, field), getattr(run.scans, field))
    assert tuple(event for event in events if isinstance(event, Gap)) == run.gaps != ()
    assert Started(segments_s=(3,)) in events
    assert not np.array_equal(trap.whole_run(2).scans.tic()[20:30], scans.tic()[20:30])
