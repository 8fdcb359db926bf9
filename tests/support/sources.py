"""Driving a `Source` as the station does."""

import asyncio
from types import SimpleNamespace

import numpy as np

from acqd import pacing
from acqd.instrument import Phase, Points, RunRequest


async def _at_once():
    return None


GO = RunRequest(type=None, port=None, permission=_at_once)


async def one_run(source, request=GO):
    return [event async for event in source.run(request)]


def blocks_in(events, phase, channel):
    blocks, now = [], None
    for event in events:
        if isinstance(event, Phase):
            now = event
        elif isinstance(event, Points) and (now, event.channel) == (phase, channel):
            blocks.append(event)
    return blocks


def joined(events, phase, channel):
    """The times and the signal of one channel in one phase, as two rows."""
    rows = [(block.time_s, block.signal) for block in blocks_in(events, phase, channel)]
    return np.hstack([np.empty((2, 0)), *rows])


class VirtualClock:
    """Stands in for the pacer's clock. Each sleep takes no real time, and ends `late_s` late."""

    def __init__(self, monkeypatch, late_s=0.0):
        self.now_s = 0.0
        self._late_s = late_s
        loop = SimpleNamespace(time=lambda: self.now_s)
        stand_in = SimpleNamespace(get_running_loop=lambda: loop, sleep=self._sleep)
        monkeypatch.setattr(pacing, "asyncio", stand_in)

    async def _sleep(self, wait_s):
        self.now_s += wait_s + self._late_s
        await asyncio.sleep(0)
