"""A SCPI session through pyvisa-py, off the event loop. Every failure is a LinkError."""

from collections.abc import Callable
from typing import Any, TypeVar

from acqd.instrument import LinkError
from acqd_drivers.device_thread import DeviceThread

Result = TypeVar("Result")


class Scpi:
    """After a failure it must be reopened: a late reply would answer the next query, and
    pyvisa-py's `clear` never returns once the peer has gone."""

    def __init__(self, resource: str, timeout_s: float) -> None:
        self.resource = resource
        self._timeout_s = timeout_s
        self._open: tuple[DeviceThread, _Session] | None = None

    async def open(self) -> None:
        """A refused connection shows only at the first query."""
        await self.close()
        self._open = DeviceThread(self.resource), _Session()
        await self._call(lambda session: session.open(self.resource, self._timeout_s))

    async def close(self) -> None:
        opened, self._open = self._open, None
        if opened:
            thread, session = opened
            await thread.finish(session.close)

    async def write(self, *commands: str) -> None:
        await self._call(lambda session: [session.device.write(each) for each in commands])

    async def query(self, command: str) -> str:
        return str(await self._call(lambda session: session.device.query(command))).strip()

    async def number(self, command: str) -> float:
        try:
            return float(await self.query(command))
        except ValueError:
            raise self.garbled(command) from None

    def garbled(self, command: str) -> LinkError:
        return LinkError(f"{self.resource}: the reply to {command} is garbled; check the link")

    async def _call(self, action: Callable[["_Session"], Result]) -> Result:
        if self._open is None:
            raise LinkError(f"{self.resource}: the connection is not open")
        thread, session = self._open
        try:
            return await thread.call(lambda: action(session), self._timeout_s)
        except LinkError:
            raise
        except Exception as error:  # pyvisa-py raises plain Exception, among others
            raise LinkError(
                f"{self.resource}: no answer ({error}); check the meter's power, cable and address"
            ) from error


class _Session:
    """Used only on the device's thread."""

    device: Any = None

    def open(self, resource: str, timeout_s: float) -> None:
        import pyvisa

        limit_ms = max(round(timeout_s * 1000), 1)
        # The manager is one object for the whole process, so closing it would close other meters.
        self.device = pyvisa.ResourceManager("@py").open_resource(resource, open_timeout=limit_ms)
        self.device.timeout = limit_ms
        self.device.read_termination = self.device.write_termination = "\n"
        self.device.encoding = "latin-1"

    def close(self) -> None:
        if self.device is not None:
            library, handle = self.device.visalib, self.device.session
            self.device.close()
            # Both libraries keep an entry for every session that they ever opened.
            library.sessions.pop(handle, None)
            library._last_status_in_session.pop(handle, None)
            library._ignore_warning_in_session.pop(handle, None)
