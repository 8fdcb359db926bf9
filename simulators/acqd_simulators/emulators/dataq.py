"""A DATAQ DI-2108 or DI-4108. Analog input n has the GC's channel n; the contact pulls one
digital input low."""

import numpy as np

from acqd_simulators.emulators.gc_output import GcOutput, SampleClock
from acqd_simulators.emulators.wire import Device

RANGES_V = (10.0, 5.0, 2.0, 1.0, 0.5, 0.2)
CLOCK_HZ = 60_000_000
DIGITAL_ENTRY = 8
SETTINGS = ("encode", "ps", "endo", "filter", "srate", "dec")


class DataqEmulator(Device):
    def __init__(self, output: GcOutput, model: str = "DI-2108", start_input: int = 0) -> None:
        self.model, self.serial = model, "5A5A0001"
        self._output = output
        self._start_input = start_input
        self._overflow = False
        self._drop = 0
        self.connected()

    def overflow(self) -> None:
        """End the stream as the device does when the host reads too slowly."""
        self._overflow = True

    def drop_bytes(self, count: int = 1) -> None:
        self._drop = count

    def connected(self) -> None:
        self._unread = b""
        self._entries = [0]
        self._values = {"srate": 60_000, "dec": 1}
        self._clock: SampleClock | None = None

    def receive(self, data: bytes) -> bytes:
        *commands, self._unread = (self._unread + data).split(b"\r")
        return b"".join(self._obey(command.decode("ascii", "replace")) for command in commands)

    def tick(self) -> bytes:
        if self._clock is None:
            return b""
        if self._overflow:
            self._overflow, self._clock = False, None
            return b"stop 01"
        time_s = self._clock.due()
        words = np.empty((time_s.size, len(self._entries)), "<i2")
        for place, entry in enumerate(self._entries):
            if entry == DIGITAL_ENTRY:
                words[:, place] = (0x7F ^ (self._output.closed(time_s) << self._start_input)) << 8
            else:
                range_v = RANGES_V[entry >> 8 if self.model == "DI-4108" else 0]
                counts = np.rint(self._output.volts(entry & 0xF, time_s) / range_v * 32_768)
                words[:, place] = np.clip(counts, -32_768, 32_767)
        data = words.tobytes()
        dropped, self._drop = self._drop, max(self._drop - len(data), 0)
        return data[dropped:]

    def _obey(self, command: str) -> bytes:
        match command.split():
            case ["stop"]:
                self._clock = None
            case _ if self._clock:
                return b""
            case ["start", *_]:
                interval_s = self._values["srate"] * self._values["dec"] / CLOCK_HZ
                self._clock = SampleClock(self._output, interval_s)
                return b""
            case ["info", number]:
                facts = {"0": "DATAQ", "1": self.model.removeprefix("DI-"), "6": self.serial}
                command += f" {facts.get(number, '')}"
            case ["slist", place, entry]:
                self._entries[int(place) :] = [int(entry)]
            case [name, *_, value] if name in SETTINGS:
                self._values[name] = int(value)
            case _:
                return b""
        return f"{command}\r".encode()
