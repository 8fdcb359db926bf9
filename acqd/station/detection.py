"""One channel's detector, fenced in so that its failure costs peaks and never points."""

import logging

from acqd.dsp.ring_buffer import Block
from acqd.errors import AcqdError
from acqd.instrument import Channel
from acqd.integration.detector import Detector
from acqd.integration.method import Method
from acqd.integration.noise_monitor import MIN_MONITOR_POINTS, monitor_noise
from acqd.integration.results import Integration, Peak, Trigger
from acqd.spectra.ions import ScanDetector

log = logging.getLogger(__name__)


class Detection:
    """`advance` does the work, and may be called from any one thread at a time."""

    def __init__(
        self,
        channel: Channel,
        method: Method | None,
        monitor: Block,
        run_type: str | None,
        segments_s: tuple[float, ...] = (),
    ) -> None:
        self.result: Integration | None = None
        self.failure: str | None = None
        self.monitor_noise: float | None = None
        self._channel = channel
        self._method = method
        self._monitor = monitor
        self._run_type = run_type
        self._segments_s = segments_s
        self._detector: Detector | ScanDetector | None = None

    def advance(self, block: Block, last: bool) -> list[Trigger | Peak]:
        found: list[Trigger | Peak] = []
        if self.failure is None and block.lost:
            # Areas across the hole would be wrong, although the recorder may have every point.
            self.failure = f"it fell {block.lost} points behind"
        if self.failure is not None:
            return found
        try:
            if len(block.time_s):
                found += self._feed(block)
            if last and self._detector is not None:
                found += self._detector.finish()
                self.result = self._detector.result()
        except AcqdError as error:
            self.failure = str(error)
        except Exception as error:
            log.exception("the detector of channel %s failed", self._channel.name)
            self.failure = repr(error)
        return found

    def _feed(self, block: Block) -> list[Trigger | Peak]:
        self._detector = detector = self._detector or self._make()
        if isinstance(detector, Detector):
            return detector.feed(block.time_s, block.signal)
        assert block.scans is not None
        return detector.feed(block.scans)

    def _make(self) -> Detector | ScanDetector:
        if self._channel.scans:
            return ScanDetector(
                self._method,
                run_type=self._run_type,
                segments_s=self._segments_s,
                clip_level=self._channel.clip_level,
            )
        window = (self._monitor.time_s, self._monitor.signal)
        usable = len(self._monitor.time_s) >= MIN_MONITOR_POINTS
        if usable:
            self.monitor_noise = monitor_noise(*window)
        return Detector(
            self._method,
            monitor=window if usable else None,
            clip_level=self._channel.clip_level,
            lsb=self._channel.lsb,
            run_type=self._run_type,
        )
