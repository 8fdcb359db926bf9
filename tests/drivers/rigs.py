"""A link, its emulator, and the simulated GC behind that."""

from contextlib import asynccontextmanager, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from acqd import plugins
from acqd.instrument import Gap, RunRequest, Table
from acqd_simulators.bench import simulated_gc
from acqd_simulators.emulators.dataq import DataqEmulator
from acqd_simulators.emulators.gc_output import GcOutput
from acqd_simulators.emulators.lines import LinesEmulator
from acqd_simulators.emulators.truevolt import TruevoltEmulator
from acqd_simulators.emulators.wire import PtyWire, TcpWire

LINKS = ("visa", "dataq", "lines")
RUN_S = 20
PEAKS = [
    {"retention_time_s": 7, "height_uv": 200_000, "width_s": 1.2},
    {"retention_time_s": 14, "height_uv": 80_000, "width_s": 1.5},
]


def build(values, driver="varian-3800"):
    return plugins.driver(driver)(Table(values, Path("station.toml"), "instruments.gc1"))


@dataclass
class Rig:
    output: GcOutput
    device: Any
    wire: Any
    values: dict  # the instrument's table

    def inject(self, *after_s):
        with self.wire.lock:
            now_s = self.output.now_s()
            for each in after_s:
                self.output.inject(now_s + each)

    @property
    def injecting(self):
        """A request whose permission makes the GC start."""

        async def inject():
            self.inject(0.2)

        return RunRequest(None, None, inject)

    @asynccontextmanager
    async def opened(self, **keys):
        source = build(self.values | keys)
        try:
            await source.open()
            yield source
        finally:
            await source.close()


@contextmanager
def rigged(link, folder, speed=100, run_s=RUN_S, peaks=PEAKS, driver="varian-3800", **keys):
    """`keys` go to the link's table."""
    gc = simulated_gc(driver, run_length_s=run_s, simulator={"channels": [{"peaks": peaks}]})
    output = GcOutput(gc, speed)
    if link == "visa":
        model = keys.get("model", "34465A")
        wire = TcpWire(TruevoltEmulator(output, model))
        table = {"model": model}
    elif link == "dataq":
        model = keys.get("model", "DI-2108")
        wire = PtyWire(DataqEmulator(output, model), folder / "tty")
        table = {"model": model}
    else:
        wire = PtyWire(LinesEmulator(output), folder / "tty")
        table = {"rate_hz": 40, "counter_column": 1, "start_column": 2, "channels": [{"column": 3}]}
    with wire:
        table |= {"resource" if link == "visa" else "port": wire.address} | keys
        table = {key: value for key, value in table.items() if value is not None}
        values = {"link": link, "stabilisation_s": 0, "run_length_s": run_s, link: table}
        yield Rig(output, wire.device, wire, values)


def gaps_in(events):
    return [event for event in events if isinstance(event, Gap)]
