"""The demo's station, written as ordinary files that a user can start from."""

from pathlib import Path

# The simulator's air sample.
RETENTION_TIMES_S = {
    "ethane": 30,
    "ethene": 52,
    "propane": 84,
    "propene": 122,
    "i-butane": 160,
    "n-butane": 166,
    "ethyne": 208,
    "i-pentane": 262,
}

STATION = """\
name = "demo"
database = "acqd.db"

[instruments.gc1]
driver = "varian-3800"
link = "simulator"
method = "method.toml"
stabilisation_s = 10
run_length_s = 300

[instruments.gc1.simulator]
speed = {speed}
runs = 1
"""

COMPOUND = """\
[[compounds]]
name = "{}"
retention_time_s = {}
window_s = 4
"""


def write_demo_station(folder: Path, speed: float | None) -> Path:
    """Returns the station file."""
    compounds = (COMPOUND.format(*each) for each in RETENTION_TIMES_S.items())
    (folder / "method.toml").write_text("\n".join(compounds))
    station = folder / "station.toml"
    station.write_text(STATION.format(speed=speed or '"max"'))
    return station
