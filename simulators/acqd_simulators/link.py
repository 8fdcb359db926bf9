"""The `simulator` link."""

from acqd.errors import InputError
from acqd.instrument import LinkType, Source, Table
from acqd.validation import validate
from acqd_drivers.chromatograph import Chromatograph
from acqd_drivers.ion_trap import IonTrap
from acqd_simulators.gc import SimulatedGc
from acqd_simulators.gc_settings import GcSimulatorSettings
from acqd_simulators.trap.device import SimulatedTrap
from acqd_simulators.trap.settings import TrapSimulatorSettings


def _simulator(table: Table, instrument: object) -> Source:
    if isinstance(instrument, IonTrap):
        sample = validate(TrapSimulatorSettings, table.values, str(table.file), table.key)
        return SimulatedTrap(instrument, sample)
    if not isinstance(instrument, Chromatograph):
        raise InputError(f"{table.file}: {table.key}: this driver's instrument has no simulator")
    settings = validate(GcSimulatorSettings, table.values, str(table.file), table.key)
    if not 1 <= len(settings.channels) <= instrument.max_channels:
        raise InputError(
            f"{table.file}: {table.key}.channels has {len(settings.channels)} entries; "
            f"a {instrument.name} takes 1 to {instrument.max_channels}"
        )
    return SimulatedGc(instrument, settings)


SIMULATOR: LinkType = _simulator
