"""A serial port off the event loop. Every call has a time limit, and fails as a LinkError."""

import errno
import select
import termios
import time
from collections.abc import Callable
from typing import TypeVar

import serial

from acqd.instrument import LinkError
from acqd_drivers.device_thread import DeviceThread

Result = TypeVar("Result")

READ_BYTES = 65_536
MAX_REPLY_BYTES = 65_536  # a device that sends more without a terminator speaks another protocol
SLICE_S = 0.1  # the longest that one read holds the thread, so that closing is prompt

_ADVICE = {
    errno.ENOENT: "no such port; check the cable and the port's name",
    errno.EACCES: "permission denied; add this user to the port's group, usually dialout",
    errno.EAGAIN: "the port is in use; stop the other program, or the other acqd",
    errno.EBUSY: "the port is in use; stop the other program, or the other acqd",
}


class SerialPort:
    """8 data bits, no parity, 1 stop bit, held exclusively. `open` may follow `close`."""

    def __init__(self, path: str, baud: int, timeout_s: float = 2.0) -> None:
        self.path = path
        self._baud = baud
        self._timeout_s = timeout_s
        self._open: tuple[DeviceThread, serial.Serial] | None = None
        self._unread = bytearray()

    async def open(self) -> None:
        """Call `close` afterwards even if this fails."""
        await self.close()
        port = serial.Serial(None, self._baud, timeout=0, write_timeout=self._timeout_s)
        port.port, port.exclusive = self.path, True
        self._open = DeviceThread(self.path), port
        await self._call(serial.Serial.open)

    async def close(self) -> None:
        opened, self._open = self._open, None
        self._unread.clear()
        if opened:
            thread, port = opened
            await thread.finish(port.close)

    async def write(self, data: bytes) -> None:
        await self._call(lambda port: port.write(data))

    async def read(self, wait_s: float = 0.0) -> bytes:
        """Whatever has come, after waiting up to `wait_s` for a first byte. It may be nothing."""
        await self._fill(lambda: bool(self._unread), wait_s)
        return self._take(len(self._unread))

    async def read_until(self, terminator: bytes, timeout_s: float | None = None) -> bytes:
        """The next reply, without its terminator."""
        limit_s = self._timeout_s if timeout_s is None else timeout_s
        await self._fill(
            lambda: terminator in self._unread or len(self._unread) > MAX_REPLY_BYTES, limit_s
        )
        if terminator not in self._unread:
            raise LinkError(
                f"{self.path}: no {'complete ' if self._unread else ''}reply within "
                f"{limit_s:g} s; check the device's power, the cable and the baud rate"
            )
        return self._take(self._unread.index(terminator) + len(terminator))[: -len(terminator)]

    async def discard_input(self) -> None:
        """Forget what has come so far, such as a late reply."""
        self._unread.clear()
        await self._call(serial.Serial.reset_input_buffer)

    def _take(self, count: int) -> bytes:
        taken = bytes(self._unread[:count])
        del self._unread[:count]
        return taken

    async def _fill(self, enough: Callable[[], bool], wait_s: float) -> None:
        deadline_s = time.monotonic() + wait_s

        def receive(port: serial.Serial) -> bytes:
            select.select([port], [], [], min(max(deadline_s - time.monotonic(), 0), SLICE_S))
            return port.read(READ_BYTES)

        # The last look begins after the deadline, so that our own lateness is never the device's.
        last = False
        while not enough() and not last:
            last = time.monotonic() >= deadline_s
            self._unread += await self._call(receive)

    async def _call(self, action: Callable[[serial.Serial], Result]) -> Result:
        if self._open is None:
            raise LinkError(f"{self.path}: the port is not open")
        thread, port = self._open
        try:
            return await thread.call(lambda: action(port), self._timeout_s)
        except (OSError, termios.error, ValueError) as error:
            advice = _ADVICE.get(getattr(error, "errno", 0))
            reason = advice or f"the port failed ({error}); check the cable and the port's name"
            raise LinkError(f"{self.path}: {reason}") from error
