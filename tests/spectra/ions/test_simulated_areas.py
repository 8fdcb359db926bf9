import pytest

from acqd import Method, integrate_scans
from acqd_simulators.bench import simulated_trap

SIS = {"start_s": 140, "scan_type": "sis", "ions": [77, 78, 117, 119], "mass_range": [70, 125]}


@pytest.mark.parametrize("amount", [1, 50])
@pytest.mark.parametrize(
    "keys",
    [{"driver": "varian-220"}, {"scan_mode": "fastest"}, {"scan_time_s": 0.7}, {"segments": [SIS]}],
)
def test_coeluting_compounds_have_their_true_areas(keys, amount):
    targets = {"benzene": (155, 78), "tetrachloromethane": (156, 117)}
    trap = simulated_trap(**keys, simulator={"seed": 1})
    run = trap.whole_run(amounts=dict.fromkeys(targets, amount))
    table = [{"name": n, "retention_time_s": s, "target_mz": mz} for n, (s, mz) in targets.items()]
    peaks = integrate_scans(run.scans, Method(compounds=table), segments_s=run.segments_s).peaks
    truth = {name: run.area(name, mz) for name, (_, mz) in targets.items()}
    assert {peak.name: peak.area for peak in peaks if peak.name} == pytest.approx(truth, rel=0.02)
