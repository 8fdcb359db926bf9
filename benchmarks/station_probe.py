"""What the station benchmark puts into the daemon's process. It imports nothing else there."""

import atexit
import json
import time
from functools import cache
from pathlib import Path

from acqd.instrument import Points
from acqd.station.live_run import LiveRun
from acqd_simulators.converter import Converter


def note_origins(path: str) -> None:
    """At exit, write when each channel's time 0 was, as its most punctual block has it."""
    origins_s: dict[str, float] = {}
    take = LiveRun.take

    async def noting(run: LiveRun, points: Points) -> None:
        origin_s = time.monotonic() - points.time_s.item(-1)
        origins_s[points.channel] = min(origin_s, origins_s.get(points.channel, origin_s))
        await take(run, points)

    LiveRun.take = noting
    atexit.register(lambda: Path(path).write_text(json.dumps(origins_s)))


def simulate_ahead() -> None:
    """Compute a run at its first block, and hand out the same blocks at the same pace."""
    take = Converter.take

    @cache
    def whole(converter: Converter) -> Points:
        points = take(converter, converter.remaining)
        converter.remaining = len(points.time_s)
        return points

    def cut(converter: Converter, at_most: int) -> Points:
        points = whole(converter)
        first = len(points.time_s) - converter.remaining
        converter.remaining = max(0, converter.remaining - at_most)
        piece = slice(first, first + at_most)
        return Points(points.channel, points.time_s[piece], points.signal[piece])

    Converter.take = cut
