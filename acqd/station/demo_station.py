"""The demo's station, written as ordinary files that a user can start from."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import tomli_w

GC = "gc1"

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

# Its sample for an ion trap: retention time, target ion, and each qualifier with its ratio.
IONS = {
    "CFC-12": (38, 85, {87: 0.32, 101: 0.1}),
    "CFC-11": (66, 101, {103: 0.64, 66: 0.14}),
    "dichloromethane": (95, 49, {84: 0.7, 86: 0.45}),
    "chloroform": (128, 83, {85: 0.64}),
    "benzene": (155, 78, {77: 0.25, 52: 0.17}),
    "tetrachloromethane": (156, 117, {119: 0.96, 121: 0.31}),
    "toluene": (200, 91, {92: 0.6, 65: 0.13}),
    "tetrachloroethene": (228, 166, {164: 0.78, 129: 0.7}),
    "o-xylene": (268, 91, {106: 0.5, 105: 0.2}),
}

STATION = """\
name = "demo"
{database}
[instruments.gc1]
driver = "varian-3800"
link = "simulator"
method = "method.toml"
stabilisation_s = 10
run_length_s = 300

[instruments.gc1.simulator]
speed = {speed}
{runs}"""

TRAP = """
[instruments.ms1]
driver = "varian-240"
link = "simulator"
method = "ms-method.toml"
stabilisation_s = 16
run_length_s = 300
filament_delay_s = 10

[instruments.ms1.simulator]
speed = {speed}
{runs}"""

COMPOUND = """\
[[compounds]]
name = "{}"
retention_time_s = {}
window_s = 4
"""

METHOD = "\n".join(COMPOUND.format(*each) for each in RETENTION_TIMES_S.items())

SEQUENCE = """
[instruments.gc1.valves.inlet]
driver = "simulator"
positions = 10

[instruments.gc1.sequence]
selector = "inlet"
runs = {}
"""


def write_demo_station(
    folder: Path,
    speed: float | None,
    with_trap: bool = False,
    *,
    database: Path | None = None,
    sequence: Sequence[Mapping[str, Any]] = (),
    simulator: Mapping[str, Any] | None = None,
    endless: bool = False,
    web_port: int | None = None,
) -> Path:
    """Returns the station file. `sequence` and `simulator` are the GC's runs and further keys."""
    (folder / "method.toml").write_text(METHOD)
    if with_trap:
        ions = (_with_ions(name, *each) for name, each in IONS.items())
        (folder / "ms-method.toml").write_text("\n".join(ions))
    station = folder / "station.toml"
    pace = speed or '"max"'
    place = tomli_w.dumps({"database": str(database.absolute()) if database else "acqd.db"})
    runs = "" if endless else "runs = 1\n"
    text = STATION.format(speed=pace, database=place, runs=runs)
    text += "".join(f"{key} = {_inline(value)}\n" for key, value in (simulator or {}).items())
    if sequence:
        text += SEQUENCE.format(_inline(list(sequence)))
    if with_trap:
        text += TRAP.format(speed=pace, runs=runs)
    if web_port is not None:
        text += f"\n[web]\nport = {web_port}\n"
    station.write_text(text, encoding="utf-8")
    return station


def _inline(value: object) -> str:
    """Numbers, plain words, and lists and tables of them, in TOML."""
    if isinstance(value, list):
        return "[\n" + "".join(f"    {_inline(each)},\n" for each in value) + "]"
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_inline(each)}" for key, each in value.items()) + " }"
    return f'"{value}"' if isinstance(value, str) else str(value)


def _with_ions(name: str, time_s: int, target_mz: int, ratios: dict[int, float]) -> str:
    qualifiers = ", ".join(f"{{ mz = {mz}, ratio = {ratio} }}" for mz, ratio in ratios.items())
    return f"{COMPOUND.format(name, time_s)}target_mz = {target_mz}\nqualifiers = [{qualifiers}]\n"
