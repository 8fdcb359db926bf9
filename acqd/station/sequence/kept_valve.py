"""One valve, kept where it was last sent."""

import asyncio
import logging
from collections import deque
from collections.abc import Callable

from acqd.errors import AcqdError
from acqd.instrument import LinkError, Position, Valve
from acqd.station.waiting import wait_at_most

log = logging.getLogger(__name__)

POLL_S = 0.5  # how old the confirmation of a port may be at the injection
LONGEST_RETRY_S = 30.0  # the wait doubles up to this, which also spares a jammed motor
ATTEMPT_LIMIT_S = 30.0  # for a driver that does not keep limits of its own
CLOSE_LIMIT_S = 2.0


class KeptValve:
    """`work` alone talks to the device, so nobody else waits for one that hangs."""

    def __init__(self, name: str, valve: Valve, on_change: Callable[[], None]) -> None:
        self.name = name
        self.target: Position | None = None
        self.fault: str | None = None
        self.strayed = False  # it was found elsewhere after it had been sent to the target
        # Told of a stray now, and of the failure of any move ordered now, however late it fails.
        self.on_miss: Callable[[str], None] | None = None
        self._witnesses: deque[Callable[[str], None] | None] = deque()  # one for each order
        self._valve = valve
        self._on_change = on_change
        self._orders: deque[Position | None] = deque()  # None asks for a check
        self._held = self._open = self._confirmed = False
        self._wake = asyncio.Event()
        self._settled = asyncio.Event()
        self._settled.set()

    @property
    def in_place(self) -> bool:
        return self._confirmed and not any(self._orders)

    def send(self, position: Position) -> None:
        if position != self.target:
            self.target, self.strayed = position, False
            self._order(position)

    def hold(self, held: bool) -> None:
        """A valve that is not held may be turned by hand, and so counts as unconfirmed."""
        if held and not self._held:
            self._order(None)
        self._held = held
        self._confirmed &= held

    async def check(self) -> None:
        """Return when the moves so far, and a look at the position, have succeeded or failed."""
        if self._held:
            self._order(None)
        await self.settle()

    async def settle(self) -> None:
        await self._settled.wait()

    async def work(self) -> None:
        wait_s = POLL_S
        try:
            while True:
                self._wake.clear()
                if self._orders:
                    await self._attempt(self._orders[0])
                    position, witness = self._orders.popleft(), self._witnesses.popleft()
                    if position is not None and self.fault and witness:
                        witness(f"{self.name} did not reach {position}")
                    continue
                self._settled.set()
                wait_s = min(2 * wait_s, LONGEST_RETRY_S) if self.fault else POLL_S
                await wait_at_most(self._wake, wait_s)
                if self._held and not self._orders:
                    await self._attempt(None)
        finally:
            await self._close()

    def _order(self, position: Position | None) -> None:
        self._orders.append(position)
        self._witnesses.append(self.on_miss)
        self._settled.clear()
        self._wake.set()

    async def _attempt(self, position: Position | None) -> None:
        try:
            async with asyncio.timeout(ATTEMPT_LIMIT_S):
                try:
                    await self._carry_out(position)
                except LinkError:  # one garbled reply must not cost a sample
                    self._confirmed = False
                    await self._close()
                    await self._carry_out(position)
        except Exception as error:
            self._note(str(error) if isinstance(error, AcqdError) else repr(error))
            await self._close()
        else:
            self._note(None)

    async def _carry_out(self, position: Position | None) -> None:
        if not self._open:
            await self._valve.open()
            self._open = True
        if position is not None:
            await self._valve.move(position)
            return
        found = await self._valve.position()
        # With a move waiting, the target is no longer where the valve should be now.
        if self.target is not None and found != self.target and not any(self._orders):
            self.strayed = True
            if self.on_miss:
                self.on_miss(f"{self.name} was found out of position")
            self._note(f"found at {found or 'no position'} instead of {self.target}")
            await self._valve.move(self.target)

    def _note(self, fault: str | None) -> None:
        self._confirmed = fault is None and self._held
        if fault != self.fault:
            self.fault = fault
            self._on_change()

    async def _close(self) -> None:
        self._open = False
        try:
            async with asyncio.timeout(CLOSE_LIMIT_S):
                await self._valve.close()
        except Exception as error:
            log.warning("valve %s did not close cleanly: %r", self.name, error)
