"""A VICI Valco stream selector or two-position valve on a serial port.

It sends only CP, NP and GO with a position, and so changes no setting stored in the actuator.
"""

import asyncio
import time
from collections.abc import Callable
from typing import TypeVar

from pydantic import Field, StrictFloat, StrictInt

from acqd.instrument import LinkError, Position, Table, Valve, ValveError, ValveType
from acqd.validation import Settings, validate
from acqd_drivers.serial_port import SerialPort
from acqd_drivers.valco_protocol import MOST_POSITIONS, count_in, position_in, positions_of

Reply = TypeVar("Reply")

MOVE_POLL_S = 0.05  # less than the quickest move
# An actuator may answer GO as well, and that answer may come ahead of the one we asked for.
LINES_PER_REPLY = 8


class ValcoSettings(Settings):
    port: str = Field(min_length=1)
    positions: StrictInt = Field(ge=2, le=MOST_POSITIONS)
    baud: StrictInt = Field(9600, gt=0)
    id: str = Field("", pattern=r"^[0-9A-Z]?$")
    timeout_s: StrictFloat = Field(1.0, gt=0, le=3)
    move_limit_s: StrictFloat = Field(5.0, gt=0, le=15)


class Valco:
    def __init__(self, settings: ValcoSettings) -> None:
        self.positions = positions_of(settings.positions)
        self._settings = settings
        self._port = SerialPort(settings.port, settings.baud)

    async def open(self) -> None:
        """An actuator reports no serial number; it is known by its kind and its count of ports."""
        await self._port.open()
        wanted = self._settings.positions
        found = 2 if isinstance(await self._ask("CP", position_in), str) else None
        if (found := found or await self._ask("NP", count_in)) != wanted:
            raise LinkError(
                f"{self._port.path}: this actuator has {found} positions, not {wanted}; "
                "check the port's name and the key positions"
            )

    async def close(self) -> None:
        await self._port.close()

    async def position(self) -> Position | None:
        found = await self._ask("CP", position_in)
        return found if found in self.positions else None

    async def move(self, position: Position) -> None:
        if position not in self.positions:
            raise ValveError(f"{self._port.path}: this valve has no position {position!r}")
        await self._send(f"GO{position}")
        deadline_s = time.monotonic() + self._settings.move_limit_s
        while True:
            last = time.monotonic() >= deadline_s
            try:
                if (found := await self.position()) == position:
                    return
            except LinkError:  # what an actuator says while it turns is not documented
                if time.monotonic() >= deadline_s:
                    raise
            else:
                if last:
                    raise ValveError(
                        f"{self._port.path}: sent to {position}, but at {found or 'no position'} "
                        f"after {self._settings.move_limit_s:g} s; check the valve and its actuator"
                    )
            await asyncio.sleep(MOVE_POLL_S)

    async def _send(self, command: str) -> None:
        await self._port.write(f"{self._settings.id}{command}\r".encode())

    async def _ask(self, command: str, parse: Callable[[str], Reply | None]) -> Reply:
        await self._port.discard_input()
        await self._send(command)
        deadline_s, line = time.monotonic() + self._settings.timeout_s, b""
        for _ in range(LINES_PER_REPLY):
            wait_s = max(deadline_s - time.monotonic(), 0.0) if line else self._settings.timeout_s
            try:
                line = await self._port.read_until(b"\r", wait_s) or line
            except LinkError:
                if not line:
                    raise
                break
            if (reply := parse(line.decode("ascii", "replace").strip("\0\n "))) is not None:
                return reply
        raise LinkError(
            f"{self._port.path}: {line[:40]!r} is no Valco reply to {command}; "
            "check the port's name and the baud rate"
        )


def _valco(table: Table) -> Valve:
    settings = validate(ValcoSettings, table.values, str(table.file), table.key)
    return Valco(settings.model_copy(update={"port": str(table.file.parent / settings.port)}))


VALCO: ValveType = _valco
