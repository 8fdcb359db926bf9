"""A valve with no device behind it, for trying out a sequence."""

from pydantic import Field, StrictInt

from acqd.instrument import Position, Table, Valve, ValveType
from acqd.validation import Settings, validate
from acqd_drivers.valco_protocol import MOST_POSITIONS, positions_of


class SimulatedValveSettings(Settings):
    positions: StrictInt = Field(ge=2, le=MOST_POSITIONS)


class SimulatedValve:
    """A `Valve` that arrives at once."""

    def __init__(self, count: int) -> None:
        self.positions = positions_of(count)
        self.at = self.positions[0]

    async def open(self) -> None:
        """There is nothing to connect to."""

    async def position(self) -> Position | None:
        return self.at

    async def move(self, position: Position) -> None:
        self.at = position

    async def close(self) -> None:
        """It stays where it is."""


def _simulated(table: Table) -> Valve:
    settings = validate(SimulatedValveSettings, table.values, str(table.file), table.key)
    return SimulatedValve(settings.positions)


SIMULATED_VALVE: ValveType = _simulated
