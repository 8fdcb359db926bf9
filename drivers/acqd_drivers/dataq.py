"""The `dataq` link: a DATAQ DI-2108 or DI-4108, with the start contact on a digital input."""

import asyncio
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Literal

import numpy as np
from pydantic import Field, StrictFloat, StrictInt

from acqd.errors import InputError
from acqd.instrument import LinkError, LinkType, Source, Table
from acqd.validation import either, validate
from acqd_drivers.chromatograph import Chromatograph
from acqd_drivers.digitiser.contact import Contact
from acqd_drivers.digitiser.cycle import DigitisedGc
from acqd_drivers.digitiser.settings import (
    OutputSettings,
    SerialSettings,
    check_distinct,
    check_outputs,
    chromatograph,
)
from acqd_drivers.digitiser.stream import POLL_S, Identity, Item, Sampling, Start
from acqd_drivers.serial_port import SerialPort

BAUD = 115_200
RANGES_V = {"DI-2108": (10.0,), "DI-4108": (10.0, 5.0, 2.0, 1.0, 0.5, 0.2)}  # by range code
FULL_COUNT = 32_768
DIGITAL_ENTRY = 8
CLOCK_HZ = 60_000_000
SRATE = 12_000  # 5 kHz, of which 40 and 100 Hz are whole fractions
OVERFLOW_TEXT = b"stop 01"
# The digital word has the inputs in its high byte. Its lowest two bits may mirror inputs, as
# they do on a DI-1100. All else should never change, and so stands in for a frame marker.
STEADY_BITS = 0xFFFC
CLOCK_DRIFT = 1e-4  # the most that two quartz clocks differ


class DataqChannel(OutputSettings):
    input: StrictInt = Field(0, ge=0, le=7)


class DataqSettings(SerialSettings):
    model: Literal["DI-2108", "DI-4108"]
    serial: str | None = None
    range_v: StrictFloat = 10.0
    start_input: StrictInt = Field(0, ge=0, le=6)
    channels: list[DataqChannel] = Field(default_factory=lambda: [DataqChannel()])


class Dataq:
    """A `Digitiser`. It scans at the GC's conversion rate, with the digital word last."""

    def __init__(self, gc: Chromatograph, settings: DataqSettings) -> None:
        self._settings = settings
        self._scan_hz = gc.conversion_hz
        step_v = settings.range_v / FULL_COUNT
        self.sampling = Sampling(gc.bunch_rate, settings.range_v - step_v, step_v)
        self._port = SerialPort(settings.port, BAUD, settings.timeout_s)
        self._identity = Identity(settings.port, settings.model, settings.serial)
        self._words = len(settings.channels) + 1
        self._contact_bit = 1 << (8 + settings.start_input)
        self._unread = b""
        self._mark: int | None = None  # the steady bits of the stream's first digital word
        self._next_scan_s = 0.0
        self._streaming = False

    async def open(self) -> None:
        await self._port.open()
        await self._stop()
        if (maker := await self._command("info 0")) != "DATAQ":
            raise LinkError(f"{self._port.path}: the device is a {maker!r}; check the port's name")
        self._identity.check(f"DI-{await self._command('info 1')}", await self._command("info 6"))
        for command in self._setup():
            await self._command(command)
        self._contact = Contact(self._settings, self._scan_hz, self._words - 1)
        await self._stream()

    async def close(self) -> None:
        try:
            if self._streaming:
                self._streaming = False
                with suppress(LinkError):  # it is unplugged; opening stops it in any case
                    await self._port.write(b"stop\r")
        finally:
            await self._port.close()

    async def start(self) -> Sequence[Item]:
        return [*await self.read(), Start()]

    async def burst(self, samples: int) -> None:
        """It streams all the time."""

    async def read(self) -> Sequence[Item]:
        await asyncio.sleep(POLL_S)
        if not (data := await self._port.read(self._settings.timeout_s)):
            raise LinkError(f"{self._port.path}: the stream has stopped; check the USB cable")
        self._unread, overflow, _ = (self._unread + data).partition(OVERFLOW_TEXT)
        items, aligned = self._decode()
        if overflow or not aligned:
            items += await self._restart("buffer overflowed" if overflow else "lost alignment")
        return items

    def _setup(self) -> list[str]:
        code = RANGES_V[self._settings.model].index(self._settings.range_v)
        inputs = [channel.input for channel in self._settings.channels]
        entries = [*(code << 8 | each for each in inputs), DIGITAL_ENTRY]
        return [
            *("encode 0", "ps 0", "endo 0"),
            *(f"slist {place} {entry}" for place, entry in enumerate(entries)),
            *(f"filter {each} 1" for each in inputs),
            f"srate {SRATE}",
            f"dec {round(CLOCK_HZ / SRATE / self._scan_hz)}",
        ]

    def _decode(self) -> tuple[list[Item], bool]:
        """The whole scans up to the first that is out of step, and whether all were in step."""
        whole = len(self._unread) // (2 * self._words)
        scans = np.frombuffer(self._unread, "<i2", whole * self._words).reshape(-1, self._words)
        self._unread = self._unread[scans.nbytes :]
        if not whole:
            return [], True
        marks = scans[:, -1].astype(np.int64) & (STEADY_BITS & ~self._contact_bit)
        if self._mark is None:
            self._mark = int(marks[0])
        if (wrong := np.flatnonzero(marks != self._mark)).size:
            scans = scans[: wrong[0]]
        self._count(len(scans))
        volts = scans[:, :-1] * self.sampling.step_v
        return self._contact.feed(volts, scans[:, -1] & self._contact_bit != 0), not wrong.size

    def _count(self, scans: int) -> None:
        """Keep the computer's time of the next scan, judged by the data that came soonest."""
        span_s = scans / self._scan_hz
        self._next_scan_s = min(self._next_scan_s + span_s * (1 + CLOCK_DRIFT), time.monotonic())

    async def _restart(self, fault: str) -> list[Item]:
        lost_from_s = self._next_scan_s
        await self._stop()
        await self._stream()
        lost = max(round((self._next_scan_s - lost_from_s) * self._scan_hz), 1)
        reason = f"the {self._settings.model} was restarted ({fault}); later times are estimated"
        return self._contact.lose(lost, reason)

    async def _stream(self) -> None:
        self._unread = b""
        self._mark = None
        await self._port.write(b"start 0\r")
        self._streaming = True
        self._next_scan_s = time.monotonic()

    async def _stop(self) -> None:
        """Its echo follows the data that is still under way."""
        await self._port.discard_input()
        await self._port.write(b"stop\r")
        await self._port.read_until(b"stop\r")

    async def _command(self, command: str) -> str:
        """What follows the echo."""
        await self._port.write(f"{command}\r".encode())
        reply = "stop"
        for _ in range(2):  # the echo that ended the stream may have been an earlier `stop`'s
            if reply == "stop":
                echo = await self._port.read_until(b"\r")
                reply = echo.replace(b"\0", b"").decode("ascii", "replace").strip()
        if not f"{reply} ".startswith(f"{command} "):
            raise LinkError(
                f"{self._port.path}: {command!r} was not echoed; check that this is a "
                f"{self._settings.model} in CDC mode"
            )
        return reply.removeprefix(command).strip()


def _dataq(table: Table, instrument: object) -> Source:
    gc = chromatograph(table, instrument)
    settings = validate(DataqSettings, table.values, str(table.file), table.key)
    check_outputs(table, gc, settings.channels)
    check_distinct(table, "input", [channel.input for channel in settings.channels])
    if settings.range_v not in (ranges := RANGES_V[settings.model]):
        raise InputError(
            f"{table.file}: {table.key}.range_v is {settings.range_v:g}; "
            f"a {settings.model} takes {either(f'{each:g}' for each in ranges)}"
        )
    return DigitisedGc(gc, Dataq(gc, settings), settings, settings.channels, settings.port)


DATAQ: LinkType = _dataq
