"""A file or a stored run, set up as an instrument that gives the same peaks as `integrate`."""

from collections.abc import AsyncGenerator, Sequence
from contextlib import aclosing
from pathlib import Path

from acqd.errors import InputError
from acqd.formats.hints import NO_HINTS, Hints
from acqd.formats.reading import read
from acqd.instrument import Channel, Event, Gap, RunRequest, Started
from acqd.integration.method import Method
from acqd.integration.tuning import tune
from acqd.playback import FALLBACK_RATE_HZ, Playback
from acqd.spectra.ions import tune_scans
from acqd.station.config import Instrument
from acqd.store import outbox, recordings, runs
from acqd.store.channels import StoredChannel
from acqd.store.database import Database
from acqd.trace import Recording, Trace

NAME = outbox.REPLAY  # of the station and of its instrument, so that no real one is mistaken for it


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


def from_file(
    path: str, speed: float | None, method: Method | None, hints: Hints = NO_HINTS
) -> Instrument:
    recording = read(path, **hints.keywords)
    if not recording.timed:
        raise InputError(f"{path}: it holds spectra without times, not a run; use acqd spectrum")
    tuned = {trace.channel: _tuned(recording, trace, method, path) for trace in recording.traces}
    source = _GappedPlayback(recording, speed)
    source.gaps = [_gap(trace, *span_s) for trace in recording.traces for span_s in trace.missing]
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
            tuned[trace.channel] = _tuned(stored.recording, trace, method, origin)
    channels = [as_channel(each) for each in stored.channels.values()]
    source = _GappedPlayback(stored.recording, speed, list(stored.monitors.values()), channels)
    source.gaps = [Gap(channel, *gap) for channel, gaps in stored.gaps.items() for gap in gaps]
    return Instrument(NAME, source, method, tuned, stored.run.type, stored.run.port, origin)


def undelivered(path: Path) -> int:
    """How many events of replays wait in this database. A station's own are not counted."""
    with Database(path, create=False) as database, database.read() as connection:
        return outbox.backlog(connection, NAME)


def as_channel(stored: StoredChannel) -> Channel:
    rate_hz = stored.rate_hz or FALLBACK_RATE_HZ
    limits = (stored.lsb, stored.clip_level)
    return Channel(stored.name, stored.unit, rate_hz, *limits, stored.time_estimated, stored.scans)


def _gap(trace: Trace, first_s: float, last_s: float) -> Gap:
    """Like an overrun's, it runs between the points on either side, where there are any."""
    after = int(trace.time_s.searchsorted(first_s))
    start_s = trace.time_s.item(after - 1) if after else first_s
    end_s = trace.time_s.item(after) if after < len(trace.time_s) else last_s
    return Gap(trace.channel, start_s, end_s, "the file has no values here")


def _tuned(recording: Recording, trace: Trace, method: Method | None, origin: str) -> Method:
    try:
        if recording.scans is not None:
            return tune_scans(recording.scans, method)
        return tune(trace.time_s, trace.signal, method and method.for_channel(trace.channel))
    except InputError as error:
        raise InputError(f"{origin}: {error}") from error
