"""A Truevolt meter as a `Digitiser`: armed for one run at a time, and drained as it measures."""

import asyncio
import logging
import re
import time
from collections.abc import Sequence

import numpy as np

from acqd.instrument import LinkError
from acqd.trace import Array
from acqd_drivers.chromatograph import Chromatograph
from acqd_drivers.digitiser.stream import POLL_S, Identity, Item, Samples, Sampling, Start
from acqd_drivers.visa.scpi import Scpi
from acqd_drivers.visa.settings import VisaSettings

log = logging.getLogger(__name__)

# The meter measures on without us. Half of the silence after which the station gives a run up.
RESUME_S = 60.0
RETRY_S = 0.5
ESTIMATE_LIMIT_S = 2.0  # a run that ends earlier than this was stopped, not merely misjudged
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
        self._in_run = False
        self._drained_s = 0.0  # when the readings were last counted, by the computer's clock
        self._in_doubt = 0  # readings that were asked for, and may have left the memory
        self._overflow_seen = self._estimated = False
        self._failure: LinkError | None = None  # kept back until a run's last points are out

    async def open(self) -> None:
        self._failure = None
        await self._connect()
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
        if self._failure:
            raise self._failure
        operation, questionable, volts, counted_s = await self._look_patiently()
        self._check(operation, questionable)
        finished = not operation & BUSY
        # The flag may stay set, so a second overflow shows only as a full memory.
        overflowed = bool(questionable & OVERFLOWED) and not self._overflow_seen
        overflowed |= len(volts) >= MEMORY[self._settings.model]
        if overflowed and self._start_due and not finished:
            return []  # with the start itself overwritten, only the run's end can date a reading
        self._overflow_seen |= overflowed
        items: list[Item] = []
        if len(volts) and self._start_due:
            items, self._start_due, self._in_run = [Start()], False, True
        if overflowed or self._in_doubt:
            items += self._loss(len(volts), counted_s, finished, overflowed)
        self._drained_s, self._in_doubt = counted_s, 0
        if len(volts := volts[: self._due] if self._estimated else volts):
            self._due -= len(volts)
            items.append(Samples(volts))
        if finished or self._due <= 0:
            items += await self._finish()
        return items

    async def _connect(self) -> None:
        await self._scpi.open()
        fields = [field.strip() for field in (await self._scpi.query("*IDN?")).split(",")]
        if len(fields) != 4:
            raise self._scpi.garbled("*IDN?")
        self._identity.check(fields[1], fields[2])

    async def _look_patiently(self) -> tuple[int, int, Array, float]:
        """In a run, a lost connection is made again without touching the meter's memory."""
        limit_s: float | None = None
        while True:
            try:
                if limit_s is not None:
                    await self._connect()
                operation = int(await self._scpi.number("STAT:OPER:COND?"))
                questionable = int(await self._scpi.number("STAT:QUES:COND?"))
                return operation, questionable, *await self._drain()
            except LinkError as error:
                if limit_s is None and self._in_run:
                    log.warning("%s; trying for %g s to go on with the run", error, RESUME_S)
                    limit_s = time.monotonic() + RESUME_S
                if limit_s is None or time.monotonic() >= limit_s:
                    raise
                await asyncio.sleep(RETRY_S)

    def _loss(self, got: int, counted_s: float, finished: bool, overflowed: bool) -> list[Item]:
        """The meter does not number its readings. Until it has finished, only the computer's
        clock can tell how many are missing before these."""
        most = self._due - got if overflowed else min(self._in_doubt, self._due - got)
        reason = "the meter's memory overflowed" if overflowed else "a reply of the meter was lost"
        lost = most
        if not finished:
            by_clock = round((counted_s - self._drained_s) / self._interval_s) - got
            lost = min(max(by_clock, 1), most)
            reason, self._estimated = f"{reason}; later times are estimated", True
        return self._skip(lost, reason)

    def _skip(self, count: int, reason: str) -> list[Item]:
        if count <= 0:
            return []
        self._due -= count
        return [Samples(np.full((count, 1), np.nan), reason)]

    async def _finish(self) -> list[Item]:
        short_s = self._due * self._interval_s
        if abs(short_s) > (ESTIMATE_LIMIT_S if self._estimated else 0):
            raise self._interfered()
        items = self._skip(self._due, f"the readings ended {short_s:g} s early, after a gap")
        try:
            await self._arm_for_run()
        except LinkError as error:
            self._failure = error
        return items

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
        self._due, self._start_due, self._in_doubt = samples, source != "IMM", 0
        self._in_run = self._overflow_seen = self._estimated = False
        await self._scpi.write(
            "ABOR", "VOLT:DC:ZERO:AUTO ONCE", f"TRIG:SOUR {source}", f"SAMP:COUN {samples}", "INIT"
        )
        error = await self._scpi.query("SYST:ERR?")
        if not re.match(r"[+-]?0,", error):
            raise LinkError(
                f"{self._scpi.resource}: the meter refuses its settings ({error}); "
                "try a higher bunch_rate or a shorter run_length_s"
            )

    def _check(self, operation: int, questionable: int) -> None:
        if operation & RECONFIGURED:
            raise self._interfered()
        if questionable & TIMING_VIOLATED:
            raise LinkError(
                f"{self._scpi.resource}: the meter missed its sample timer; raise bunch_rate"
            )

    async def _drain(self) -> tuple[Array, float]:
        """The readings, and when they were counted. An overload reads 9.9e37, and is clipped."""
        count, counted_s = int(await self._scpi.number("DATA:POIN?")), time.monotonic()
        if not count:
            return np.empty((0, 1)), counted_s
        self._in_doubt += count
        reply = await self._scpi.query(f"R? {count}")
        header = re.match(r"#([1-9])", reply)
        start = 2 + int(header[1]) if header else 0
        size, body = reply[2:start], reply[start:]
        fields = body.split(",") if body else []
        if size != str(len(body)).zfill(len(size)) or not all(map(READING.fullmatch, fields)):
            raise self._scpi.garbled("R?")
        self._in_doubt -= count
        return np.array(fields, dtype=np.float64).reshape(-1, 1), counted_s

    def _interfered(self) -> LinkError:
        return LinkError(
            f"{self._scpi.resource}: the meter was stopped or reconfigured; keep other programs "
            "and hands off it"
        )
