"""A file or a stored run, set up as an instrument that gives the same peaks as `integrate`."""

from collections.abc import AsyncGenerator, Sequence
from contextlib import aclosing
from pathlib import Path

from acqd.errors import InputError
from acqd.formats.reading import read
from acqd.instrument import Channel, Event, Gap, RunRequest, Started
from acqd.integration.method import Method
from acqd.integration.tuning import tune
from acqd.playback import FALLBACK_RATE_HZ, Playback
from acqd.station.config import Instrument
from acqd.store import recordings, runs
from acqd.store.database import Database
from acqd.trace import Trace

NAME = "replay"  # of the station and of its instrument, so that no real one is mistaken for it


class _StoredPlayback(Playback):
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
    return Instrument(NAME, Playback(recording, speed), method, tuned, origin=path)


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
    source = _StoredPlayback(stored.recording, speed, list(stored.monitors.values()), channels)
    source.gaps = [Gap(channel, *gap) for channel, gaps in stored.gaps.items() for gap in gaps]
    return Instrument(NAME, source, method, tuned, stored.run.type, stored.run.port, origin)


def _tuned(trace: Trace, method: Method | None, origin: str) -> Method:
    try:
        return tune(trace.time_s, trace.signal, method and method.for_channel(trace.channel))
    except InputError as error:
        raise InputError(f"{origin}: {error}") from error
