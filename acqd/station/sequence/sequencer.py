"""An instrument's sequence at work: it permits each run, labels it, and drives the valves."""

import asyncio
import logging
import time
from collections.abc import Callable
from functools import partial

from acqd.station.announcer import Alarm, Announcer
from acqd.station.config import Instrument
from acqd.station.sequence.kept_valve import KeptValve
from acqd.station.sequence.rota import Label, Rota
from acqd.station.sequence.settings import SequenceSettings
from acqd.station.sequence.slots import Slots
from acqd.station.sequence.timetable import Entry, Timetable
from acqd.station.waiting import wait_at_most

log = logging.getLogger(__name__)

CLOCK_LOOK_S = 0.5  # a step of the wall clock is noticed within this
COMMITTED_S = 2.0  # a run that the station starts follows its permission within this


class Sequencer:
    """Each cycle calls `prepare`, `permission`, `begin`, `reach` as points come, and `end`."""

    def __init__(
        self, instrument: Instrument, announcer: Announcer, run_id: Callable[[], int | None]
    ) -> None:
        self.settings = settings = instrument.sequence
        self.paused = self._committed = False
        self.slots = Slots()
        self.valves = {
            name: KeptValve(name, valve, self._report_valves)
            for name, valve in instrument.valves.items()
        }
        self._unlisted = Label(instrument.run_type, instrument.port, instrument.flush)
        self.rota = Rota(settings.runs, self._unlisted, settings.flush_first)
        self._announcer = announcer
        self._run_id = run_id
        self._changed = asyncio.Event()
        self._permitted_s: float | None = None
        self._timetable: Timetable | None = None  # while a run is on

    @property
    def self_starting(self) -> bool:
        return self.settings.start == "contact"

    def pause(self, paused: bool) -> None:
        if paused == self.paused:
            return
        self.paused = paused
        self._committed = False
        if self._permitted_s is not None:
            just_now = time.monotonic() - self._permitted_s < COMMITTED_S
            self._committed = just_now and not self.self_starting
            self._permitted_s = time.monotonic()
        if paused:
            self._announcer.clear(Alarm.NO_START)
        self._replan()

    def change(self, settings: SequenceSettings) -> None:
        """The place in the list is kept unless the list itself has changed."""
        if settings.runs != self.settings.runs:
            self.rota = Rota(settings.runs, self._unlisted, self.rota.flush_due)
        self.settings = settings
        self._replan()

    def prepare(self) -> None:
        """Send the valves to where the next run needs them, unless a run is using them."""
        if self._timetable is not None:
            return
        # A run that was cut short may have left a valve anywhere; its last event is its rest.
        places = {event.valve: event.position for event in self.settings.events}
        if self.settings.selector and (port := self.rota.next.port):
            places[self.settings.selector] = port
        for name, valve in self.valves.items():
            if name in places:
                valve.send(places[name])
            valve.hold(name in places and not self._standing_by)
        self._report_valves()

    async def permission(self, hurry: bool) -> None:
        """With `hurry`, a real GC that starts by itself is never kept waiting for a valve."""
        while not (self.self_starting and hurry):
            self._changed.clear()
            if self.paused and not self.self_starting:
                await self._changed.wait()
                continue
            for valve in self._in_use():
                await valve.check()
            if await self._await_slot():
                break
        self._permitted_s, self._committed = time.monotonic(), False

    def begin(self, on_miss: Callable[[str], None]) -> Label:
        """The run has started. Returns what it is known to be, unless a valve fails it later."""
        standing_by, self._permitted_s = self._standing_by, None
        self._announcer.clear(Alarm.NO_START)
        if standing_by:
            log.warning("%s: started while paused; the run has no type or port", self._name)
            self._timetable = Timetable([])
            return Label()
        label = self._vouch_for(self.rota.next)
        self.rota.advance()
        for valve in self._in_use():
            valve.on_miss = on_miss
        self._timetable = Timetable(self._entries())
        return label

    def reach(self, time_s: float) -> None:
        if self._timetable is not None:
            self._timetable.reach(time_s)

    def end(self, complete: bool) -> None:
        """The cycle is over, with or without a run."""
        timetable, self._timetable, self._permitted_s = self._timetable, None, None
        self.slots.forget()
        for valve in self.valves.values():
            valve.on_miss = None
        if timetable is not None and (missed := timetable.end()) and complete:
            log.warning("%s: the run ended before its valve event at %g s", self._name, missed[0])

    def release(self) -> None:
        """The instrument is stopped. If it is resumed, that is a start like the first."""
        self.rota.flush_due = self.settings.flush_first
        self._announcer.clear(Alarm.NO_START)
        for valve in self.valves.values():
            valve.hold(False)

    def check_start(self) -> None:
        limit_s = self.settings.start_limit_s
        if self._permitted_s is None or self.paused:
            return
        if time.monotonic() - self._permitted_s > limit_s:
            message = f"no run has started within {limit_s:g} s; check the GC and its start contact"
            self._announcer.fail(Alarm.NO_START, message)

    @property
    def _name(self) -> str:
        return self._announcer.instrument

    @property
    def _standing_by(self) -> bool:
        """A pause comes too late for a run that the station has already told to start."""
        return self.paused and not (self._committed and self._permitted_s is not None)

    def _replan(self) -> None:
        self.slots.forget()
        self._changed.set()
        self.prepare()

    def _in_use(self) -> list[KeptValve]:
        names = {self.settings.selector, *(event.valve for event in self.settings.events)}
        return [valve for name, valve in self.valves.items() if name in names]

    async def _await_slot(self) -> bool:
        """False if the plan has changed meanwhile."""
        while not self._changed.is_set():
            if (every_s := self.settings.every_s) is None:
                return True
            offset_s = self.settings.offset_s
            if not (wait_s := self.slots.wait_s(every_s, offset_s, time.time(), time.monotonic())):
                return True
            await wait_at_most(self._changed, min(wait_s, CLOCK_LOOK_S))
        return False

    def _vouch_for(self, label: Label) -> Label:
        if astray := [valve.name for valve in self._in_use() if not valve.in_place]:
            message = f"{astray[0]} was not confirmed at the start; the run has no type or port"
            log.warning("%s: %s", self._name, message)
            self._announcer.fail(Alarm.VALVE, message)
            return Label(flush=label.flush)
        selector = self.valves.get(self.settings.selector or "")
        if selector is not None and selector.strayed:  # the line may hold another port's gas
            selector.strayed = False
            return label._replace(flush=True)
        return label

    def _entries(self) -> list[Entry]:
        settings = self.settings
        entries: list[Entry] = [
            (event.time_s, partial(self.valves[event.valve].send, event.position))
            for event in settings.events
        ]
        port = self.rota.next.port
        if settings.selector and port and settings.select_next_s is not None:
            select = partial(self._select_next, self.valves[settings.selector], port)
            entries.append((settings.select_next_s, select))
        return entries

    @staticmethod
    def _select_next(selector: KeptValve, port: int) -> None:
        selector.on_miss = None  # from here on it serves the next run
        selector.send(port)

    def _report_valves(self) -> None:
        if faults := [f"{each.name}: {each.fault}" for each in self._in_use() if each.fault]:
            self._announcer.fail(Alarm.VALVE, "; ".join(faults), self._run_id())
        else:
            self._announcer.clear(Alarm.VALVE, self._run_id())
