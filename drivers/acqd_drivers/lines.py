"""The `lines` link: any serial device that prints a line of numbers for each sample."""

import asyncio
import math
import re
import time
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np
from pydantic import Field, StrictFloat, StrictInt

from acqd.errors import InputError
from acqd.instrument import LinkError, LinkType, Source, Table
from acqd.validation import validate
from acqd_drivers.digitiser.contact import Contact
from acqd_drivers.digitiser.cycle import DigitisedGc
from acqd_drivers.digitiser.settings import (
    OutputSettings,
    SerialSettings,
    check_distinct,
    check_outputs,
    chromatograph,
)
from acqd_drivers.digitiser.stream import POLL_S, Item, Sampling, Start
from acqd_drivers.serial_port import SerialPort

LINE_END = re.compile(rb"[\r\n]+")
SEPARATOR = re.compile(rb"\s*[,;]\s*|\s+")
LONGEST_LINE = 1024  # more without a line end is not text
HIGH_FROM = 0.5  # a digital input is printed as 0 or 1


class LinesChannel(OutputSettings):
    column: StrictInt = Field(1, ge=1)


class LinesSettings(SerialSettings):
    rate_hz: StrictFloat = Field(gt=0, le=10_000)
    baud: StrictInt = Field(115_200, gt=0)
    volts_per_unit: StrictFloat = Field(1.0, gt=0)
    range_v: StrictFloat | None = Field(None, gt=0)
    start_column: StrictInt | None = Field(None, ge=1)
    counter_column: StrictInt | None = Field(None, ge=1)
    send: str = ""
    identity: str | None = Field(None, min_length=1)
    channels: list[LinesChannel] = Field(default_factory=lambda: [LinesChannel()])

    def columns(self) -> list[int]:
        named = [*(each.column for each in self.channels), self.start_column, self.counter_column]
        return [column for column in named if column]


class Lines:
    """A `Digitiser`. Time is the count of lines, so one that cannot be read keeps its place."""

    def __init__(self, settings: LinesSettings, per_point: int) -> None:
        self._settings = settings
        self.sampling = Sampling(
            per_point, settings.range_v or math.inf, time_estimated=not settings.counter_column
        )
        self._port = SerialPort(settings.port, settings.baud, settings.timeout_s)
        self._signals = [channel.column - 1 for channel in settings.channels]
        self._least_width = max(settings.columns())
        self._patience_s = settings.timeout_s + 2 / settings.rate_hz

    async def open(self) -> None:
        await self._port.open()
        if self._settings.send:
            await self._port.write(self._settings.send.encode())
        if identity := self._settings.identity:
            try:
                await self._port.read_until(identity.encode())
            except LinkError as error:
                raise LinkError(f"{error}; it should print {identity!r}") from error
        self._contact = Contact(self._settings, self._settings.rate_hz, len(self._signals))
        self._unread = b""
        self._joined = False  # the first line may lack its beginning
        self._width: int | None = None
        self._counter: float | None = None
        self._unreadable = 0
        self._good_s = time.monotonic()
        self._first: list[Item] = []
        while self._width is None:
            self._first += await self._receive()

    async def close(self) -> None:
        await self._port.close()

    async def start(self) -> Sequence[Item]:
        return [*await self.read(), Start()]

    async def burst(self, samples: int) -> None:
        """It prints all the time."""

    async def read(self) -> Sequence[Item]:
        await asyncio.sleep(POLL_S)
        first, self._first = self._first, []
        return first or await self._receive()

    async def _receive(self) -> list[Item]:
        data = await self._port.read(POLL_S)
        *lines, self._unread = LINE_END.split(self._unread + data)
        self._unread = self._unread[-LONGEST_LINE:]
        if lines and not self._joined:
            lines, self._joined = lines[1:], True
        entries = [entry for line in lines if line.strip() for entry in self._entries(line)]
        if any(isinstance(entry, list) for entry in entries):
            self._good_s = time.monotonic()
        elif time.monotonic() - self._good_s > self._patience_s:
            raise LinkError(
                f"{self._port.path}: no line of {self._least_width} or more numbers within "
                f"{self._patience_s:g} s; check the device, baud and the columns"
            )
        return self._items(entries)

    def _entries(self, line: bytes) -> list[int | list[float]]:
        """The count of samples lost before this line, if any, and its numbers."""
        row = _numbers(line)
        if len(row) < self._least_width or self._width not in (None, len(row)):
            self._unreadable += self._width is not None  # before the first numbers, a banner
            return []
        self._width = len(row)
        lost, self._unreadable = self._unreadable, 0
        if column := self._settings.counter_column:
            lost = self._skipped(row[column - 1], lost)
        return [lost, row] if lost else [row]

    def _skipped(self, counter: float, unreadable: int) -> int:
        before, self._counter = self._counter, counter
        if before is None:
            return 0
        step = counter - before
        if step < 0:  # it wraps around at a power of two
            step += 2 ** max(int(before).bit_length(), 8)
        possible = unreadable + 1 + 2 * self._patience_s * self._settings.rate_hz
        if not 1 <= step <= possible or step % 1:
            raise LinkError(
                f"{self._port.path}: the counter jumped; the device was reset, or counter_column "
                "does not rise by 1 a line"
            )
        return int(step) - 1

    def _items(self, entries: list[int | list[float]]) -> list[Item]:
        items: list[Item] = []
        for is_row, group in groupby(entries, lambda entry: isinstance(entry, list)):
            rows = np.array(list(group))
            if is_row:
                volts = rows[:, self._signals] * self._settings.volts_per_unit
                high = rows[:, (self._settings.start_column or 1) - 1] >= HIGH_FROM
                items += self._contact.feed(volts, high)
            else:
                items += self._contact.lose(int(rows.sum()), "lines were unreadable or missing")
        return items


def _numbers(line: bytes) -> list[float]:
    """Empty unless the line holds nothing but finite numbers."""
    try:
        row = [float(field) for field in SEPARATOR.split(line.strip(b" \t,;"))]
    except ValueError:
        return []
    return row if all(map(math.isfinite, row)) else []


def _lines(table: Table, instrument: object) -> Source:
    gc = chromatograph(table, instrument)
    settings = validate(LinesSettings, table.values, str(table.file), table.key)
    check_outputs(table, gc, settings.channels)
    check_distinct(table, "column", settings.columns())
    if settings.start == "contact" and settings.start_column is None:
        raise InputError(
            f"{table.file}: {table.key}.start_column is missing; name the column that shows "
            'the contact, or set start = "software"'
        )
    # The device's rate is a given, so points come at the nearest whole fraction of it.
    per_point = max(round(settings.rate_hz / gc.rate_hz), 1)
    gc = replace(gc, conversion_hz=settings.rate_hz, bunch_rate=per_point)
    return DigitisedGc(gc, Lines(settings, per_point), settings, settings.channels, settings.port)


LINES: LinkType = _lines
