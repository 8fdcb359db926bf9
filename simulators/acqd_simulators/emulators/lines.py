"""A microcontroller that prints `counter,contact,volts...` for each sample."""

from acqd_simulators.emulators.gc_output import GcOutput, SampleClock
from acqd_simulators.emulators.wire import Device

COUNTER_WRAP = 2**16


class LinesEmulator(Device):
    """The contact reads 0 while it is closed. A `?` makes it print its banner."""

    def __init__(self, output: GcOutput, rate_hz: float = 40.0) -> None:
        self.banner = "line emulator 1"
        self._output = output
        self._clock = SampleClock(output, 1 / rate_hz)
        self._skip = 0

    def overflow(self, lines: int = 20) -> None:
        """Leave out the next lines, as a full transmit buffer would."""
        self._skip = lines

    def receive(self, data: bytes) -> bytes:
        return f"{self.banner}\r\n".encode() * data.count(b"?")

    def tick(self) -> bytes:
        first = self._clock.count
        time_s = self._clock.due()
        if not time_s.size:
            return b""
        volts = [self._output.volts(n, time_s) for n in range(len(self._output.gc.channels))]
        lines = [
            f"{(first + n) % COUNTER_WRAP},{int(not closed)},"
            + ",".join(f"{channel[n]:.6f}" for channel in volts)
            for n, closed in enumerate(self._output.closed(time_s))
        ]
        skipped, self._skip = self._skip, max(self._skip - len(lines), 0)
        return "".join(f"{line}\r\n" for line in lines[skipped:]).encode()
