"""A Keysight Truevolt meter on the GC's first output, with the contact on its trigger input.

It knows the short forms of the commands that the `visa` link sends, and refuses any other.
"""

from collections import deque

import numpy as np

from acqd_simulators.emulators.gc_output import CONTACT_S, GcOutput, SampleClock
from acqd_simulators.emulators.wire import Device

MAINS_HZ = 50
OVER_RANGE = 1.2
OVERLOAD = 9.9e37
MEASURING, WAITING, RECONFIGURED, OVERFLOWED = 16, 32, 256, 16_384
PRESETS = {
    **{"CONF:VOLT:DC": "10", "VOLT:DC:NPLC": "10", "VOLT:DC:ZERO:AUTO": "ON", "SAMP:COUN": "1"},
    **{"TRIG:SOUR": "IMM", "TRIG:SLOP": "NEG", "TRIG:COUN": "1", "TRIG:DEL": "0"},
}
TIMER_PRESETS = {"SAMP:SOUR": "IMM", "SAMP:TIM": "1"}


class TruevoltEmulator(Device):
    def __init__(self, output: GcOutput, model: str = "34465A") -> None:
        self.model, self.serial = model, "MY00000001"
        self.questionable = 0
        self._output = output
        self._presets = PRESETS | ({} if model == "34461A" else TIMER_PRESETS)
        self._values = dict(self._presets)
        self._memory: deque[float] = deque(maxlen=10_000 if model == "34461A" else 50_000)
        self._errors: deque[str] = deque(maxlen=20)
        self._operation = self._overwrite = 0
        self._armed_s = 0.0
        self._clock: SampleClock | None = None
        self._unread = b""

    def overflow(self, readings: int = 20) -> None:
        """Lose the oldest readings at the next look at the status, as a full memory does."""
        self._overwrite = readings

    def connected(self) -> None:
        self._unread = b""

    def receive(self, data: bytes) -> bytes:
        *commands, self._unread = (self._unread + data).split(b"\n")
        replies = [self._obey(command.decode("ascii", "replace").strip()) for command in commands]
        return "".join(f"{reply}\n" for reply in replies if reply is not None).encode()

    def tick(self) -> bytes:
        if self._operation & WAITING and self._values["TRIG:SOUR"] == "EXT":
            after_s = 0.0 if self._values["TRIG:SLOP"] == "NEG" else CONTACT_S
            edges_s = (at_s + after_s for at_s in self._output.injections_s)
            if passed := [
                at_s for at_s in edges_s if self._armed_s <= at_s <= self._output.now_s()
            ]:
                self._trigger(passed[0])
        if self._clock:
            self._measure(self._clock)
        return b""

    def _measure(self, clock: SampleClock) -> None:
        left = int(self._values["SAMP:COUN"]) - clock.count
        volts = self._output.volts(0, clock.due()[:left])
        over = np.abs(volts) > OVER_RANGE * float(self._values["CONF:VOLT:DC"])
        if len(self._memory) + volts.size > (self._memory.maxlen or 0):
            self.questionable |= OVERFLOWED
        self._memory.extend(np.where(over, np.copysign(OVERLOAD, volts), volts).tolist())
        if volts.size == left:
            self._clock, self._operation = None, 0

    def _trigger(self, at_s: float) -> None:
        delay_s = float(self._values["TRIG:DEL"])
        interval_s = delay_s + float(self._values["VOLT:DC:NPLC"]) / MAINS_HZ
        if self._values.get("SAMP:SOUR") == "TIM":
            interval_s = float(self._values["SAMP:TIM"])
        self._clock = SampleClock(self._output, interval_s, at_s + delay_s)
        self._operation = MEASURING

    def _obey(self, command: str) -> str | None:
        name, _, value = command.partition(" ")
        if name.endswith("?"):
            return self._answer(name, value)
        if name in self._presets:
            self._values = (self._presets if name == "CONF:VOLT:DC" else self._values) | {
                name: value
            }
            self._memory.clear()
            self._clock, self._operation = None, RECONFIGURED
        elif name == "INIT":
            self._memory.clear()
            self._operation, self.questionable, self._armed_s = WAITING, 0, self._output.now_s()
            if self._values["TRIG:SOUR"] == "IMM":
                self._trigger(self._armed_s)
        elif name == "*TRG" and self._operation & WAITING and self._values["TRIG:SOUR"] == "BUS":
            self._trigger(self._output.now_s())
        elif name == "ABOR":
            self._clock, self._operation = None, 0
        elif name == "*CLS":
            self._errors.clear()
        else:
            self._errors.append('-113,"Undefined header"')
        return None

    def _answer(self, query: str, value: str) -> str | None:
        match query:
            case "*IDN?":
                return f"Keysight Technologies,{self.model},{self.serial},emulator"
            case "SYST:ERR?":
                return self._errors.popleft() if self._errors else '+0,"No error"'
            case "SYST:LFR?":
                return f"+{MAINS_HZ}"
            case "STAT:OPER:COND?":
                return f"+{self._operation}"
            case "STAT:QUES:COND?":
                if self._overwrite and self._memory:
                    for _ in range(min(self._overwrite, len(self._memory))):
                        self._memory.popleft()
                    self._overwrite, self.questionable = 0, self.questionable | OVERFLOWED
                return f"+{self.questionable}"
            case "DATA:POIN?":
                return f"+{len(self._memory)}"
            case "R?":
                count = min(int(value or len(self._memory)), len(self._memory))
                body = ",".join(f"{self._memory.popleft():+.8E}" for _ in range(count))
                return f"#{len(str(len(body)))}{len(body)}{body}"
        self._errors.append('-113,"Undefined header"')
        return None
