"""A Truevolt meter as a `Digitiser`: armed for one run at a time, and drained as it measures."""

import asyncio
import re
from collections.abc import Sequence

import numpy as np

from acqd.instrument import LinkError
from acqd.trace import Array
from acqd_drivers.chromatograph import Chromatograph
from acqd_drivers.digitiser.stream import POLL_S, Identity, Item, Samples, Sampling, Start
from acqd_drivers.visa.scpi import Scpi
from acqd_drivers.visa.settings import VisaSettings

MEMORY = {"34461A": 10_000, "34465A": 50_000, "34470A": 50_000}  # readings, without options
MAINS_READING_S = 0.025  # room for one mains cycle, the least that rejects hum
READING = re.compile(r"[+-]\d\.\d{8}E[+-]\d\d")
TIMING_VIOLATED, OVERFLOWED = 1 << 2, 1 << 14  # of the questionable status
BUSY, RECONFIGURED = 1 << 4 | 1 << 5, 1 << 8  # of the operation status


class Truevolt:
    def __init__(self, gc: Chromatograph, settings: VisaSettings) -> None:
        per_point = gc.bunch_rate
        while per_point > 1 and 1 / (gc.rate_hz * per_point) < MAINS_READING_S:
            per_point //= 2
        self._settings = settings
        self._interval_s = 1 / (gc.rate_hz * per_point)
        self._nplc = 1.0 if self._interval_s >= MAINS_READING_S else 0.2
        self._run_samples = gc.run_points * per_point
        self._timed = settings.model != "34461A"
        self.sampling = Sampling(
            per_point, settings.chosen_range_v(), time_estimated=not self._timed, continuous=False
        )
        self._scpi = Scpi(settings.resource, settings.timeout_s)
        self._identity = Identity(settings.resource, settings.model, settings.serial)
        self._due = 0  # readings still to come
        self._start_due = False
        self._held: list[Array] | None = None  # the readings since an overflow

    async def open(self) -> None:
        await self._scpi.open()
        fields = [field.strip() for field in (await self._scpi.query("*IDN?")).split(",")]
        if len(fields) != 4:
            raise self._scpi.garbled("*IDN?")
        self._identity.check(fields[1], fields[2])
        await self._scpi.write(
            *("ABOR", "*CLS", f"CONF:VOLT:DC {self.sampling.limit_v:g}"),
            f"VOLT:DC:NPLC {self._nplc:g}",
            f"TRIG:SLOP {'NEG' if self._settings.start_level == 'low' else 'POS'}",
            "TRIG:COUN 1",  # with more, the meter would remember a bounce as the next start
        )
        await self._scpi.write(*await self._pacing())
        await self._arm_for_run()

    async def close(self) -> None:
        await self._scpi.close()

    async def start(self) -> Sequence[Item]:
        await self._scpi.write("*TRG")
        return []

    async def burst(self, samples: int) -> None:
        await self._arm("IMM", samples)

    async def read(self) -> Sequence[Item]:
        await asyncio.sleep(POLL_S)
        finished, overflowed = await self._status()
        volts = await self._drain()
        items: list[Item] = []
        if len(volts) and self._start_due:
            items, self._start_due = [Start()], False
        # The flag may stay set, so a second overflow shows only as a full memory.
        if (overflowed and self._held is None) or len(volts) >= MEMORY[self._settings.model]:
            self._held = []
        if self._held is not None:
            self._held.append(volts)
        elif len(volts):
            self._due -= len(volts)
            items.append(Samples(volts))
        if finished or (self._held is None and self._due <= 0):
            items += self._after_overflow()
            if self._due:
                raise self._interfered()
            await self._arm_for_run()
        return items

    def _after_overflow(self) -> list[Item]:
        """Only at the end is it known how many readings were overwritten, and so when the
        later ones were taken. They have been held back until then."""
        if not self._held:
            return []
        volts = np.concatenate(self._held)
        lost, self._due = self._due - len(volts), 0
        if lost < 0:
            raise self._interfered()
        gap = Samples(np.full((lost, 1), np.nan), "the meter's memory overflowed")
        return [each for each in (gap, Samples(volts)) if len(each.volts)]

    async def _pacing(self) -> list[str]:
        if self._timed:
            return ["TRIG:DEL 0", "SAMP:SOUR TIM", f"SAMP:TIM {self._interval_s:g}"]
        # Without a timer, the trigger delay comes before every reading and fills the interval.
        if (mains_hz := await self._scpi.number("SYST:LFR?")) not in (50, 60):
            raise self._scpi.garbled("SYST:LFR?")
        delay_s = self._interval_s - self._nplc / mains_hz - self._settings.overhead_s
        return [f"TRIG:DEL {max(delay_s, 0):.6f}"]

    async def _arm_for_run(self) -> None:
        source = "EXT" if self._settings.start == "contact" else "BUS"
        await self._arm(source, self._run_samples)

    async def _arm(self, source: str, samples: int) -> None:
        self._due, self._start_due, self._held = samples, source != "IMM", None
        await self._scpi.write(
            "ABOR", "VOLT:DC:ZERO:AUTO ONCE", f"TRIG:SOUR {source}", f"SAMP:COUN {samples}", "INIT"
        )
        error = await self._scpi.query("SYST:ERR?")
        if not re.match(r"[+-]?0,", error):
            raise LinkError(
                f"{self._scpi.resource}: the meter refuses its settings ({error}); "
                "try a higher bunch_rate or a shorter run_length_s"
            )

    async def _status(self) -> tuple[bool, bool]:
        """Whether it has finished, and whether its memory has overflowed."""
        operation = int(await self._scpi.number("STAT:OPER:COND?"))
        questionable = int(await self._scpi.number("STAT:QUES:COND?"))
        if operation & RECONFIGURED:
            raise self._interfered()
        if questionable & TIMING_VIOLATED:
            raise LinkError(
                f"{self._scpi.resource}: the meter missed its sample timer; raise bunch_rate"
            )
        return not operation & BUSY, bool(questionable & OVERFLOWED)

    async def _drain(self) -> Array:
        """An overload reads 9.9e37, which scaling turns into the clip level."""
        if not await self._scpi.number("DATA:POIN?"):
            return np.empty((0, 1))
        reply = await self._scpi.query("R?")
        header = re.match(r"#([1-9])", reply)
        start = 2 + int(header[1]) if header else 0
        size, body = reply[2:start], reply[start:]
        fields = body.split(",") if body else []
        if size != str(len(body)).zfill(len(size)) or not all(map(READING.fullmatch, fields)):
            raise self._scpi.garbled("R?")
        return np.array(fields, dtype=np.float64).reshape(-1, 1)

    def _interfered(self) -> LinkError:
        return LinkError(
            f"{self._scpi.resource}: the meter was stopped or reconfigured; keep other programs "
            "and hands off it"
        )
