"""The alarms of the station as a whole: its disk, its outbox and its clock."""

import asyncio
import logging
import shutil
import time
from pathlib import Path

from acqd.station.announcer import STATION, Alarm, Announcer
from acqd.station.config import StationConfig
from acqd.station.health.settings import HealthSettings
from acqd.store import alarms, outbox
from acqd.store.database import Database
from acqd.store.errors import StoreError

log = logging.getLogger(__name__)

STORAGE_INTERVAL_S = 5.0
CLOCK_INTERVAL_S = 0.5
DISK_MARGIN = 1.2  # of the limit, to clear; the write-ahead log comes and goes by megabytes
DRAINED = 0.1  # of the limit, to clear; a working outbox is seldom quite empty
CLOCK_STEP_S = 2.0  # above a leap second; NTP's slewing moves both clocks alike
CLOCK_QUIET_S = 3600.0  # a step is over at once, yet its alarm must stand long enough to be seen
CLOCK_READING_S = 0.1  # a slower reading was interrupted, and would look like a step


async def watch(config: StationConfig, database: Database, announcer: Announcer) -> None:
    """Raise and clear these alarms until cancelled."""
    async with asyncio.TaskGroup() as tasks:
        tasks.create_task(_watch_clock(announcer))
        tasks.create_task(_watch_storage(config, database, announcer))


def free_mb(database: Path) -> float:
    return shutil.disk_usage(database.parent).free / 1e6


def disk_problem(free: float, database: Path, settings: HealthSettings) -> str | None:
    if free >= settings.min_free_mb:
        return None
    return (
        f"{free:.0f} MB are free in {database.parent}, less than {settings.min_free_mb:.0f} MB; "
        "make room"
    )


def check_disk(free: float, database: Path, settings: HealthSettings, announcer: Announcer) -> None:
    if problem := disk_problem(free, database, settings):
        announcer.fail(Alarm.DISK, problem)
    elif free >= settings.min_free_mb * DISK_MARGIN:
        announcer.clear(Alarm.DISK)


class OutboxWatch:
    def __init__(self, settings: HealthSettings, announcer: Announcer) -> None:
        self._settings = settings
        self._announcer = announcer
        self._waiting: int | None = None
        self._oldest: int | None = None
        self._oldest_since_s = 0.0

    def check(self, waiting: int, oldest: int | None, now_s: float) -> None:
        """`oldest` is the sequence of the first event that waits."""
        limits, before = self._settings, self._waiting
        moved = oldest is None or (before is not None and oldest != self._oldest)
        if moved or before is None:
            self._oldest_since_s = now_s
        self._waiting, self._oldest = waiting, oldest
        growing = before is not None and waiting >= max(before, limits.outbox_events)
        if growing or now_s - self._oldest_since_s >= limits.outbox_wait_s:
            message = f"{waiting} events wait for the broker; check it and the network"
            self._announcer.fail(Alarm.OUTBOX, message)
        elif moved and waiting <= limits.outbox_events * DRAINED:
            self._announcer.clear(Alarm.OUTBOX)


class ClockWatch:
    def __init__(self, announcer: Announcer) -> None:
        self._announcer = announcer
        self._offset_s: float | None = None
        self._quiet_since_s = 0.0

    def check(self, wall_s: float, monotonic_s: float) -> None:
        before_s, self._offset_s = self._offset_s, wall_s - monotonic_s
        if before_s is None:
            self._quiet_since_s = monotonic_s
        elif abs(step_s := self._offset_s - before_s) >= CLOCK_STEP_S:
            self._quiet_since_s = monotonic_s
            way = "forward" if step_s > 0 else "back"
            message = f"the clock stepped {way} by {abs(step_s):.0f} s; check the runs' start times"
            if Alarm.CLOCK in self._announcer.alarms:
                log.warning(message)
            self._announcer.fail(Alarm.CLOCK, message)
        elif monotonic_s - self._quiet_since_s >= CLOCK_QUIET_S:
            self._announcer.clear(Alarm.CLOCK)


async def _watch_clock(announcer: Announcer) -> None:
    clock = ClockWatch(announcer)
    while True:
        monotonic_s, wall_s = time.monotonic(), time.time()
        if time.monotonic() - monotonic_s < CLOCK_READING_S:
            clock.check(wall_s, monotonic_s)
        await asyncio.sleep(CLOCK_INTERVAL_S)


async def _watch_storage(config: StationConfig, database: Database, announcer: Announcer) -> None:
    events = OutboxWatch(config.health, announcer)
    problem = None
    tidy = config.file is None  # only a station file says which instruments have left
    while True:
        try:
            free = await asyncio.to_thread(free_mb, database.path)
            check_disk(free, database.path, config.health, announcer)
            if config.broker:
                waiting = await asyncio.to_thread(_waiting, database, config.name)
                events.check(len(waiting), waiting[0] if waiting else None, time.monotonic())
            else:  # the station file no longer names one
                announcer.clear(Alarm.OUTBOX)
                announcer.clear(Alarm.BACKLOG)
            if not tidy:
                _clear_orphans(await asyncio.to_thread(_standing, database), config, announcer)
                tidy = True
            problem = None
        except (OSError, StoreError) as error:
            if str(error) != problem:
                log.warning("the disk and the outbox cannot be checked: %s", error)
            problem = str(error)
        await asyncio.sleep(STORAGE_INTERVAL_S)


def _waiting(database: Database, station: str) -> range:
    with database.read() as connection:
        return outbox.waiting(connection, station)


def _standing(database: Database) -> list[alarms.Standing]:
    with database.read() as connection:
        return alarms.standing(connection)


def _clear_orphans(
    standing: list[alarms.Standing], config: StationConfig, announcer: Announcer
) -> None:
    """No run will ever clear the alarms of an instrument that has left the station file."""
    present = {STATION, *(instrument.name for instrument in config.instruments)}
    for each in standing:
        if each.instrument not in present:
            announcer.on_behalf_of(each.instrument).withdraw(each.alarm, each.message)
