"""A simulated station's past: whole traces from the simulated GC, and the truth behind them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from enum import StrEnum
from functools import cached_property
from typing import Any, ClassVar

from acqd.trace import Recording
from acqd_simulators.bench import simulated_gc
from acqd_simulators.gc import SimulatedGc
from acqd_simulators.town_air import DAY_S, USUAL_PPT, air_ppt

AIR_PORT, STD_PORT, BLANK_PORT = 1, 5, 6
CAL_TANKS = {2: "CAL-LOW", 3: "CAL-MID", 4: "CAL-HIGH"}
OLD_STD, NEW_STD = "STD-A", "STD-B"
# In multiples of the usual air. The cal tanks span all that the air does.
TANK_AMOUNTS = {OLD_STD: 1.0, NEW_STD: 1.12, "CAL-LOW": 0.5, "CAL-MID": 1.6, "CAL-HIGH": 2.7}
TANK_UNCERTAINTY = 0.002  # as stated in the standards file, whose values are in fact exact
TANK_CHANGE_AT = 0.6  # of the way through the history
# Of each 24 samples, these are not air.
SAMPLES_PER_ROUND, OTHER_PORTS = 24, {1: 2, 2: 3, 3: 4, 10: BLANK_PORT}

SHORT_SHARE = 0.7  # of the sample, in a short injection
# The outlier filter keeps the first seven standards; a bad one there would widen every uncertainty.
# So a fault that comes this early strikes air.
SOUND_START_RUNS = 14
WRONG_RANGE_UV = 20_000.0  # cuts the top off the largest peaks
DROPOUT_S = (83.0, 86.0)  # across the top of propane


class Fault(StrEnum):
    SHORT_INJECTION = "short injection"
    DROPOUT = "dropout"
    CLIPPING = "clipping"


# How far through the history each fault strikes, and on which port.
FAULTS = {
    Fault.SHORT_INJECTION: (0.25, STD_PORT),
    Fault.DROPOUT: (0.45, AIR_PORT),
    Fault.CLIPPING: (0.7, AIR_PORT),  # even in one day, a sound air run follows
}


@dataclass(frozen=True)
class TrueRun:
    number: int  # from 1
    time: datetime
    type: str
    port: int
    ppt: dict[str, float]  # by compound
    gain: float  # the detector's response, which drifts to 1
    fault: Fault | None = None

    @property
    def name(self) -> str:
        return f"{self.time:%y%m%d.%H%M}.{self.type}.{self.port}"


@dataclass(frozen=True)
class History:
    """Standards alternate with samples. The last run is a standard, one interval before `end`."""

    days: float
    end: datetime = datetime(2025, 1, 1, tzinfo=UTC)
    seed: int = 0
    every_s: int = 3600  # in whole minutes, as names have no seconds
    drift: float = 0.1  # how much higher the response was at the start
    scatter: float = 0.001  # of the response, from run to run
    nonlinearity: float = 0.0  # as in the simulator's table
    bad_runs: bool = True

    air_port: ClassVar[int] = AIR_PORT
    std_port: ClassVar[int] = STD_PORT

    @cached_property
    def runs(self) -> list[TrueRun]:
        runs = [self._true_run(index) for index in range(self._count)]
        for fault, (share, port) in FAULTS.items() if self.bad_runs else ():
            first = int(share * len(runs))
            struck = AIR_PORT if first < SOUND_START_RUNS else port
            if run := next((run for run in runs[first:] if run.port == struck), None):
                runs[run.number - 1] = replace(run, fault=fault)
        return runs

    def recording(self, run: TrueRun) -> Recording:
        amounts: dict[str | None, float] = dict(_amounts(run.ppt).items())
        gain = run.gain * (SHORT_SHARE if run.fault is Fault.SHORT_INJECTION else 1.0)
        trace = self._gc.whole_run(run.number, amounts, gain)["front"].trace
        if run.fault is Fault.CLIPPING:
            trace = replace(trace, signal=trace.signal.clip(max=WRONG_RANGE_UV))
        if run.fault is Fault.DROPOUT:
            kept = (trace.time_s < DROPOUT_S[0]) | (trace.time_s > DROPOUT_S[1])
            time_s, signal = trace.time_s[kept], trace.signal[kept]
            trace = replace(trace, time_s=time_s, signal=signal, missing=(DROPOUT_S,))
        return Recording((trace,))

    def recordings(self) -> Iterator[tuple[str, Recording]]:
        """Each run under its name, which alone tells its time, type and port."""
        return ((run.name, self.recording(run)) for run in self.runs)

    def __len__(self) -> int:
        return self._count

    @property
    def ports_log(self) -> str:
        first = self._time(0)
        rows = [
            (first, AIR_PORT, "10m", "air"),
            *((first, port, tank, "cal") for port, tank in CAL_TANKS.items()),
            (first, STD_PORT, OLD_STD, "std"),
            (first, BLANK_PORT, "N2", "blank"),
            (self._time(self._change), STD_PORT, NEW_STD, "std"),
        ]
        lines = (
            f"{at:%y%m%d  %H%M}  {port:<4}  {tank:<8}  -          {kind}\n"
            for at, port, tank, kind in rows
        )
        return "# date  time  port  tank      regulator  type\n" + "".join(lines)

    @property
    def standards(self) -> str:
        rows = [["tank", *(name + end for name in USUAL_PPT for end in ("", "_sd"))]]
        for tank in TANK_AMOUNTS:
            values = _tank_ppt(tank).values()
            rows.append([tank, *(f"{v * k:g}" for v in values for k in (1, TANK_UNCERTAINTY))])
        return "".join("\t".join(row) + "\n" for row in rows)

    @property
    def simulator(self) -> dict[str, Any]:
        """Keys of a `simulator` table for a live GC that carries on where the history ends."""
        air = _amounts(self._true_ppt(self._count, AIR_PORT))
        tanks = {**CAL_TANKS, STD_PORT: NEW_STD}
        samples = [
            {"port": AIR_PORT, "amounts": {name: round(n, 4) for name, n in air.items()}},
            *({"port": port, "amount": TANK_AMOUNTS[tank]} for port, tank in tanks.items()),
            {"port": BLANK_PORT, "amount": 0.0},
        ]
        return {"nonlinearity": self.nonlinearity, "samples": samples}

    @cached_property
    def _gc(self) -> SimulatedGc:
        drift = {"response_scatter": self.scatter, "retention": 0.002}
        # A live simulator has seed 0 unless told otherwise, and must not repeat this noise.
        table = {"seed": self.seed + 1, "drift": drift, "nonlinearity": self.nonlinearity}
        return simulated_gc(simulator=table)

    @property
    def _count(self) -> int:
        return 2 * max(round(self.days * DAY_S / self.every_s / 2), 1) + 1

    @property
    def _change(self) -> int:
        """The index of the new tank's first run."""
        return 2 * round(TANK_CHANGE_AT * self._count / 2)

    def _time(self, index: int) -> datetime:
        end = self.end.astimezone(UTC).replace(second=0, microsecond=0)
        return end - timedelta(seconds=(self._count - index) * self.every_s)

    def _true_run(self, index: int) -> TrueRun:
        port = OTHER_PORTS.get(index // 2 % SAMPLES_PER_ROUND, AIR_PORT) if index % 2 else STD_PORT
        kind = {AIR_PORT: "air", STD_PORT: "std", BLANK_PORT: "blank"}.get(port, "cal")
        # A detector ages fastest when it is new.
        gain = 1 + self.drift * (1 - index / (self._count - 1)) ** 2
        return TrueRun(index + 1, self._time(index), kind, port, self._true_ppt(index, port), gain)

    def _true_ppt(self, index: int, port: int) -> dict[str, float]:
        if port == AIR_PORT:
            return air_ppt(index * self.every_s, self._time(index), self.seed)
        if port == BLANK_PORT:
            return dict.fromkeys(USUAL_PPT, 0.0)
        return _tank_ppt(CAL_TANKS.get(port, OLD_STD if index < self._change else NEW_STD))


def _tank_ppt(tank: str) -> dict[str, float]:
    return {name: ppt * TANK_AMOUNTS[tank] for name, (ppt, _) in USUAL_PPT.items()}


def _amounts(ppt: dict[str, float]) -> dict[str, float]:
    return {name: value / USUAL_PPT[name][0] for name, value in ppt.items()}
