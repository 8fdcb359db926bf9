"""Trying each part of a station, without acquiring, moving a valve or writing anything."""

import asyncio
import os
import shutil
from collections.abc import Awaitable, Callable
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import NamedTuple

from acqd.errors import AcqdError
from acqd.instrument import Source, Valve
from acqd.station.address import Address
from acqd.station.broker import probe
from acqd.station.config import load_config
from acqd.station.web_settings import WebSettings, listen, page_url
from acqd.store import snapshot, station_lock

LIMIT_S = 60.0  # links have shorter limits of their own; this is for one that does not


class Result(StrEnum):
    OK = "ok"
    FAILED = "failed"
    SKIPPED = "skipped"


class Finding(NamedTuple):
    check: str
    result: Result
    detail: str


async def check_station(file: Path, database: Path | None = None) -> list[Finding]:
    try:
        station = load_config(file)
    except AcqdError as error:
        return [Finding("configuration", Result.FAILED, line) for line in str(error).splitlines()]
    database = database or station.database
    min_free_mb = station.health.min_free_mb
    findings = [
        Finding("configuration", Result.OK, f"{file}: station {station.name}"),
        await _attempt("database", asyncio.to_thread(_try_database, database, min_free_mb)),
    ]
    # One at a time, since valves may share a serial line.
    for each in station.instruments:
        trials = {f"{each.name} link": partial(_try_link, each.source)}
        for name, valve in each.valves.items():
            trials[f"{each.name} valve {name}"] = partial(_try_valve, valve)
        findings += [await _unless_in_use(database, *trial) for trial in trials.items()]
    if station.web:
        findings.append(await _unless_in_use(database, "page", partial(_try_page, station.web)))
    if station.broker is None:
        return [*findings, Finding("broker", Result.SKIPPED, "there is no [mqtt] table")]
    return [*findings, await _attempt("broker", _try_broker(station.broker))]


async def _unless_in_use(database: Path, name: str, trial: Callable[[], Awaitable[str]]) -> Finding:
    try:
        if station_lock.is_held(database):
            return Finding(name, Result.SKIPPED, "the daemon is running; ask acqd status")
    except AcqdError as error:
        return Finding(name, Result.FAILED, f"not tried, as a daemon may be running: {error}")
    return await _attempt(name, trial())


async def _attempt(name: str, trial: Awaitable[str]) -> Finding:
    try:
        async with asyncio.timeout(LIMIT_S):
            return Finding(name, Result.OK, await trial)
    except TimeoutError:
        return Finding(name, Result.FAILED, f"no answer within {LIMIT_S:g} s")
    except (AcqdError, OSError) as error:
        return Finding(name, Result.FAILED, " ".join(str(error).split()))


def _try_database(database: Path, min_free_mb: float) -> str:
    folder = database.resolve().parent
    if not folder.is_dir():
        raise AcqdError(f"the folder {folder} does not exist; create it")
    exists = database.exists() and database.stat().st_size > 0
    for path in (folder, database) if exists else (folder,):
        if not os.access(path, os.W_OK):
            raise AcqdError(f"{path}: this user cannot write it; check as the daemon's user")
    if exists:
        with snapshot.reading(database):
            pass
    free_mb = shutil.disk_usage(folder).free / 1e6
    if free_mb < min_free_mb:
        raise AcqdError(f"{folder}: {free_mb:.0f} MB free, below health.min_free_mb; make room")
    return f"{database}{'' if exists else ' will be created'}; {free_mb:.0f} MB free"


async def _try_link(source: Source) -> str:
    try:
        await source.open()
        return ", ".join(f"{each.name} at {each.rate_hz:g} Hz" for each in source.channels)
    finally:
        await source.close()


async def _try_valve(valve: Valve) -> str:
    try:
        await valve.open()
        position = await valve.position()
    finally:
        await valve.close()
    if position is None:
        raise AcqdError("it answers, but stands between two positions; look at the actuator")
    return f"at position {position}"


async def _try_page(settings: WebSettings) -> str:
    token = settings.read_token()
    with listen(settings.host, settings.port):
        return page_url(settings.host, settings.port) + (" with a token" if token else "")


async def _try_broker(address: Address) -> str:
    await probe(address)
    return str(address)
