from datetime import UTC, datetime

import numpy as np
import pytest

from acqd.instrument import Channel, Phase, Points, Started
from acqd.pacing import MAX_BLOCK_POINTS
from acqd.playback import Playback
from acqd.trace import Recording, Trace
from tests.support.sources import VirtualClock, joined, one_run


def uneven(channel, points, start_s=0.0):
    rng = np.random.default_rng(points)
    time_s = start_s + rng.uniform(0.01, 0.2, points).cumsum()
    return Trace(time_s, rng.normal(size=points), channel)


@pytest.mark.parametrize("speed", [None, 30.0])
async def test_traces_of_any_length_and_their_monitor_arrive_unaltered(speed, monkeypatch):
    VirtualClock(monkeypatch)
    traces = (uneven("a", 5000), uneven("b", 700, 90), uneven("c", 1), uneven("d", 0))
    monitor = uneven("a", 64, -20)
    started = datetime(2024, 5, 1, tzinfo=UTC)
    recording = Recording(traces, started, "air")
    events = await one_run(Playback(recording, speed, [monitor]))
    assert Started(started, "air", identity=recording.identity) in events
    for phase, trace in [(Phase.MONITORING, monitor), *((Phase.RUNNING, t) for t in traces)]:
        assert np.array_equal(joined(events, phase, trace.channel), [trace.time_s, trace.signal])
    assert max(e.signal.size for e in events if isinstance(e, Points)) <= MAX_BLOCK_POINTS


async def test_a_trace_that_starts_late_plays_at_once(monkeypatch):
    clock = VirtualClock(monkeypatch)
    trace = uneven("a", 100, start_s=600)
    await one_run(Playback(Recording((trace,)), 2.0))
    assert clock.now_s == pytest.approx(np.ptp(trace.time_s) / 2)


def test_channels_are_derived_unless_given():
    recording = Recording((Trace(np.arange(9) / 4, np.zeros(9), "fid", "pA"),))
    assert Playback(recording, None).channels == (Channel("fid", "pA", 4),)
    known = Channel("fid", "pA", 4, lsb=1, clip_level=100)
    assert Playback(recording, None, channels=[known]).channels == (known,)
