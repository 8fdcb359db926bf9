"""A simulated instrument without a station, for tests and benchmarks."""

from pathlib import Path
from typing import Any

from acqd import plugins
from acqd.errors import InputError
from acqd.instrument import Table
from acqd_simulators.gc import SimulatedGc
from acqd_simulators.trap.device import SimulatedTrap


def simulated_gc(driver: str = "varian-3800", **keys: Any) -> SimulatedGc:
    """Takes the keys of an instrument's table, such as `bunch_rate=8, simulator={"seed": 1}`."""
    table = Table({"link": "simulator", **keys}, Path("station.toml"), "instruments.gc")
    source = plugins.driver(driver)(table)
    if not isinstance(source, SimulatedGc):
        raise InputError(f"{driver} with link {table.values['link']!r} is not a simulated GC")
    return source


def simulated_trap(driver: str = "varian-240", **keys: Any) -> SimulatedTrap:
    """Takes the keys of an instrument's table, such as `scan_mode="fastest"`.

    Its `whole_run()` has `.scans`, `.recording` and the true `.area(name, mz)`.
    """
    table = Table({"link": "simulator", **keys}, Path("station.toml"), "instruments.ms")
    source = plugins.driver(driver)(table)
    if not isinstance(source, SimulatedTrap):
        raise InputError(f"{driver} with link {table.values['link']!r} is not a simulated ion trap")
    return source
