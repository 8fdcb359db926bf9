"""Cut and corrupted text ends in a result or an AcqdError."""

import re
from pathlib import Path

import pytest

from acqd import Method, integrate
from acqd.calibration.ports import PortsLog
from acqd.calibration.range_flags import RangeFlags
from acqd.calibration.settings import Settings
from acqd.calibration.standards import Standards
from acqd.formats.spectra import read_spectrum
from acqd.station.config import load_config
from tests.calibration.test_record_texts import PORTS, RANGES, STANDARDS
from tests.formats.corruption import from_file, read_and_integrate, survives
from tests.formats.test_corruption import SIGNAL, TIME_S

POINTS = list(zip(TIME_S, SIGNAL, strict=True))
TRACES = {
    "csv": "time_s,FID (pA),ECD\n" + "".join(f"{t},{y},{-y}\n" for t, y in POINTS),
    "tabs": "Time (min)\tSignal\r\n" + "".join(f"{t}\t{y}\r\n" for t, y in POINTS),
    "decimal-commas": 'Run 7\n\n"Time (ms)";"FID"\n'
    + "".join(f"{t * 100:.2f};{y}\n".replace(".", ",") for t, y in POINTS),
    "gcwerks": "name 200101.0000.air.1\nhz 10\n" + "".join(f"{y:.0f} 7 \n" for y in SIGNAL),
    "spectrum": "m/z intensity\n50 1\n51.5 20\n60 3\n",
}
CALIBRATION = """report = "height"
[compounds.ch4]
report = "area"
[[periods]]
from = 2020-01-01T00:00:00Z
until = 2021-01-01T00:00:00Z
compounds = ["ch4"]
report = "area"
"""
METHOD = """minimum_area = 20
width_s = 1
threshold = 5
[[events]]
start_s = 0
end_s = 2
inhibit = "points"
[[compounds]]
name = "ch4"
retention_time_s = 6
window_s = 1
baseline = "valley-to-valley"
[channels.rear]
width_s = 8
[ions.78]
width_s = 2
"""
STATION = Path(__file__).parents[2] / "deploy/station.toml"


@pytest.mark.parametrize("kind", TRACES)
def test_traces(tmp_path, kind):
    survives(from_file(tmp_path / "run", read_and_integrate), TRACES[kind].encode(), text=True)


def test_spectra(tmp_path):
    survives(from_file(tmp_path / "a", read_spectrum), TRACES["spectrum"].encode(), text=True)


@pytest.mark.parametrize(
    ("kind", "text"),
    [(PortsLog, PORTS), (Standards, STANDARDS), (RangeFlags, RANGES)],
    ids=["ports", "standards", "flags"],
)
def test_records(kind, text):
    def parse(content):
        return kind.from_text(content.decode(errors="replace")).to_text()

    survives(parse, text.encode(), text=True)


def test_methods(tmp_path):
    def use(path):
        integrate(TIME_S, SIGNAL, Method.load(path))

    survives(from_file(tmp_path / "a.toml", use), METHOD.encode(), text=True)


def test_calibration_files(tmp_path):
    survives(from_file(tmp_path / "a.toml", Settings.load), CALIBRATION.encode(), text=True)


def test_station_files(tmp_path):
    bare = re.sub(rb" *#.*", b"", STATION.read_bytes())
    survives(from_file(tmp_path / "a.toml", load_config), bare, text=True)
