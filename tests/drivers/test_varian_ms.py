from pathlib import Path

import pytest

from acqd import plugins
from acqd.errors import InputError
from acqd.instrument import Table
from acqd_simulators.bench import simulated_trap

TIMES_240_S = {
    "normal": {1: 0.34, 2: 0.67, 4: 1.34, 8: 2.68, 16: 5.36, 32: 10.71, 64: 21.42, 89: 29.79},
    "fast": {1: 0.31, 2: 0.62, 4: 1.24, 8: 2.47, 16: 4.94, 32: 9.88, 64: 19.75, 97: 29.93},
    "fastest": {1: 0.08, 2: 0.16, 4: 0.32, 8: 0.63, 16: 1.25, 32: 2.49, 64: 4.98, 99: 7.70},
}
TIMES_220_S = {1: 0.24, 2: 0.48, 4: 0.95, 8: 1.89, 16: 3.76}


def segment(driver="varian-240", **keys):
    return simulated_trap(driver, **keys).trap.segments[0]


@pytest.mark.parametrize("mode", TIMES_240_S)
def test_a_240_has_the_published_scan_times_and_limits(mode):
    for count, scan_s in TIMES_240_S[mode].items():
        assert segment(scan_mode=mode, microscans=count).scan_s == pytest.approx(scan_s, abs=0.01)
        assert segment(scan_mode=mode, scan_time_s=scan_s).microscans == count
    with pytest.raises(InputError, match=f"microscans is {count + 1}; .* takes 1 to {count}$"):
        segment(scan_mode=mode, microscans=count + 1)


def test_a_220_has_the_published_scan_times_and_limit():
    for count, scan_s in TIMES_220_S.items():
        found = segment("varian-220", scan_time_s=scan_s)
        assert found.microscans == count
        assert found.timing.scan_s(count) == pytest.approx(scan_s, abs=0.01)
    assert segment("varian-220", scan_time_s=5).microscans == 21


def test_the_scan_time_follows_the_mass_range():
    assert segment(mass_range=[35, 550]).scan_s - segment().scan_s == pytest.approx(250 / 5000)


def test_a_segment_inherits_what_it_leaves_out():
    segments = [{"start_s": 50, "scan_time_s": 1}, {"start_s": 90, "mass_range": [50, 99]}]
    trap = simulated_trap(microscans=2, filament_delay_s=60, segments=segments).trap
    assert [(s.start_s, s.end_s, s.filament, s.by_time, s.mass_range) for s in trap.segments] == [
        (0, 60, False, False, (35, 300)),
        (60, 90, True, True, (35, 300)),
        (90, 300, True, False, (50, 99)),
    ]


@pytest.mark.parametrize(
    ("driver", "keys", "message"),
    [
        ("220", {"microscans": 2}, "ms.microscans is 2; a Varian 220 takes only scan_time_s"),
        ("220", {"scan_time_s": 5.01}, "scan_time_s is 5.01; .* takes 0.24 to 5.00"),
        ("220", {"scan_time_s": 0.2}, "takes 0.24 to 5.00"),
        ("220", {"scan_mode": "fast"}, "has only 'normal'"),
        ("240", {"scan_time_s": 1, "microscans": 2}, "both scan_time_s and microscans"),
        ("240", {"mass_range": [300, 35]}, "the low mass comes first"),
        ("240", {"filament_delay_s": 300}, "must end within the run"),
        ("240", {"segments": [{"start_s": 9}, {"start_s": 9}]}, r"\[2\].start_s is 9; list"),
        ("240", {"segments": [{"start_s": 300}]}, "must be within the run"),
        ("240", {"segments": [{"start_s": 0, "ions": [78]}]}, "set scan_type"),
        ("240", {"segments": [{"start_s": 0, "scan_type": "sis"}]}, "one or more ions"),
        ("240", {"segments": [{"start_s": 0, "scan_type": "ms/ms"}]}, "the precursor"),
        ("240", {"simulator": {"compounds": [{"name": "x", "retention_time_s": 1}]}}, "a spectrum"),
        ("240", {"link": "lines"}, "ms.lines: this link serves only a gas chromatograph"),
        ("3800", {"link": "folder"}, "ms.folder: this link serves only an ion trap"),
        ("240", {"link": "folder", "microscans": 2}, "ms.microscans has no effect on the folder"),
    ],
)
def test_a_wrong_table_is_refused(driver, keys, message):
    table = Table({"link": "simulator"} | keys, Path("station.toml"), "instruments.ms")
    with pytest.raises(InputError, match=message):
        plugins.driver(f"varian-{driver}")(table)
