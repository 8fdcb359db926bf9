"""A file or a stored run, set up as an instrument that gives the same peaks as `integrate`."""

from collections.abc import AsyncGenerator, Sequence
from contextlib import aclosing
from pathlib import Path

import numpy as np

from acqd.errors import InputError
from acqd.formats.reading import read
from acqd.instrument import Channel, Event, Gap, RunRequest, Started
from acqd.integration.marks import GAP_STEPS, NEIGHBOURS
from acqd.integration.method import Method
from acqd.integration.tuning import tune
from acqd.playback import FALLBACK_RATE_HZ, Playback
from acqd.station.config import Instrument
from acqd.store import outbox, recordings, runs
from acqd.store.database import Database
from acqd.trace import Trace

NAME = outbox.REPLAY  # of the station and of its instrument, so that no real one is mistaken for it

SKIP_STEPS = 1.5  # one missing value makes a step of two
UNEVEN_SHARE = 0.1  # with more long steps than this, they are the file's clock and not losses


class _GappedPlayback(Playback):
    """What the run lost then, its replay has lost too."""

    gaps: Sequence[Gap] = ()

    async def run(self, request: RunRequest) -> AsyncGenerator[Event, None]:
        async with aclosing(super().run(request)) as events:
            async for event in events:
                yield event
                if isinstance(event, Started):
                    for gap in self.gaps:
                        yield gap


def from_file(path: str, speed: float | None, method: Method | None) -> Instrument:
    recording = read(path)
    tuned = {trace.channel: _tuned(trace, method, path) for trace in recording.traces}
    source = _GappedPlayback(recording, speed)
    source.gaps = [gap for trace in recording.traces for gap in _gaps(trace)]
    return Instrument(NAME, source, method, tuned, origin=path)


def from_database(path: Path, run: str, speed: float | None, method: Method | None) -> Instrument:
    """Without a method, each channel gets the one that it was integrated with."""
    with Database(path, create=False) as database, database.read() as connection:
        stored = recordings.load(connection, runs.find(connection, run).id)
    origin = f"{path}, run {stored.run.id}"
    if not stored.run.points:
        raise InputError(f"{origin}: it has no points")
    given = method
    if method is None and stored.method_toml is not None:
        method = Method.from_toml(stored.method_toml)
    tuned = {}
    for trace in stored.recording.traces:
        completed = stored.channels[trace.channel].method_toml
        if given is None and completed is not None:
            tuned[trace.channel] = Method.from_toml(completed)
        elif len(trace.time_s):
            tuned[trace.channel] = _tuned(trace, method, origin)
    channels = [
        Channel(each.name, each.unit, each.rate_hz or FALLBACK_RATE_HZ, each.lsb, each.clip_level)
        for each in stored.channels.values()
    ]
    source = _GappedPlayback(stored.recording, speed, list(stored.monitors.values()), channels)
    source.gaps = [Gap(channel, *gap) for channel, gaps in stored.gaps.items() for gap in gaps]
    return Instrument(NAME, source, method, tuned, stored.run.type, stored.run.port, origin)


def undelivered(path: Path) -> int:
    """How many events of replays wait in this database. A station's own are not counted."""
    with Database(path, create=False) as database, database.read() as connection:
        return outbox.backlog(connection, NAME)


def _gaps(trace: Trace) -> list[Gap]:
    """Readers leave out missing values, which shows as a step longer than those on both sides."""
    time_s, steps_s = trace.time_s, np.diff(trace.time_s)
    if not steps_s.size:
        return []

    def stands_out(index: int, factor: float) -> bool:
        sides = steps_s[max(0, index - NEIGHBOURS) : index], steps_s[index + 1 :][:NEIGHBOURS]
        return all(steps_s[index] > factor * np.median(side) for side in sides if side.size)

    long = np.flatnonzero(steps_s > SKIP_STEPS * steps_s.min()).tolist()
    skips = [index for index in long if stands_out(index, SKIP_STEPS)]
    if len(skips) > max(1, UNEVEN_SHARE * steps_s.size):
        skips = [index for index in skips if stands_out(index, GAP_STEPS)]
    reason = "the file has no values here"
    return [Gap(trace.channel, float(time_s[i]), float(time_s[i + 1]), reason) for i in skips]


def _tuned(trace: Trace, method: Method | None, origin: str) -> Method:
    try:
        return tune(trace.time_s, trace.signal, method and method.for_channel(trace.channel))
    except InputError as error:
        raise InputError(f"{origin}: {error}") from error
