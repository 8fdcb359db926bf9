"""A simulated instrument without a station, for tests and benchmarks."""

from pathlib import Path
from typing import Any

from acqd import plugins
from acqd.errors import InputError
from acqd.instrument import Table
from acqd_simulators.gc import SimulatedGc


def simulated_gc(driver: str = "varian-3800", **keys: Any) -> SimulatedGc:
    """Takes the keys of an instrument's table, such as `bunch_rate=8, simulator={"seed": 1}`."""
    table = Table({"link": "simulator", **keys}, Path("station.toml"), "instruments.gc")
    source = plugins.driver(driver)(table)
    if not isinstance(source, SimulatedGc):
        raise InputError(f"{driver} with link {table.values['link']!r} is not a simulated GC")
    return source
