"""The detectors of a live run, which read its ring buffers at their own pace."""

import asyncio
from collections.abc import Callable, Mapping, Sequence
from functools import partial

from acqd.dsp.ring_buffer import Block
from acqd.instrument import Channel, Started
from acqd.integration.results import Peak, Trigger
from acqd.station.announcer import Alarm, Announcer
from acqd.station.config import Instrument
from acqd.station.detection import Detection
from acqd.station.feed import Kind


class RunDetector:
    def __init__(
        self,
        instrument: Instrument,
        channels: Sequence[Channel],
        started: Started,
        monitors: Mapping[str, Block],
        announcer: Announcer,
        run_id: Callable[[], int | None],
    ) -> None:
        self.detections = {
            c.name: Detection(
                c,
                instrument.method_for(c.name),
                monitors[c.name],
                instrument.run_type,
                started.segments_s,
            )
            for c in channels
        }
        self._announcer = announcer
        self._run_id = run_id
        # At full speed the blocks are large, and would hold up instruments with a real clock.
        self._alone = instrument.source.can_wait
        self._failed: set[str] = set()

    async def advance(self, blocks: Mapping[str, Block], last: bool) -> list[tuple[str, Peak]]:
        """Announce triggers and failures. The peaks are returned, as they must first be stored."""
        announcer, job = self._announcer, partial(self._advance, blocks, last)
        with announcer.shared.progress.expected(f"the detector of {announcer.instrument}"):
            trip = asyncio.to_thread(job) if self._alone else announcer.shared.trips.take(job)
            found = await trip
        for channel, event in found:
            if isinstance(event, Trigger):
                fields = {"channel": channel, **event._asdict()}
                announcer.mention(Kind.TRIGGER, self._run_id(), fields)
        for channel, detection in self.detections.items():
            if detection.failure and channel not in self._failed:
                self._failed.add(channel)
                message = f"no more peaks from {channel} in this run: {detection.failure}"
                announcer.fail(Alarm.DETECTOR, message, self._run_id())
        return [(channel, event) for channel, event in found if isinstance(event, Peak)]

    def _advance(self, blocks: Mapping[str, Block], last: bool) -> list[tuple[str, Trigger | Peak]]:
        return [
            (channel, event)
            for channel, block in blocks.items()
            for event in self.detections[channel].advance(block, last)
        ]
