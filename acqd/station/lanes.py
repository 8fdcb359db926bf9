"""A live channel's ring buffer and its readers: all that differs between points and scans."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import TypeAlias

from acqd.dsp.ring_buffer import RingBuffer
from acqd.dsp.scan_ring import ScanRing, pieces
from acqd.errors import AcqdError
from acqd.instrument import Channel, Points, Spectra

# How long the disk or the detector may stall before points are lost: 1 MB a channel at 100 Hz.
BUFFER_S = 600
MIN_BUFFER_POINTS = 2**16  # a slow channel may still come in bursts, or faster than real time
BUFFER_IONS = 2**21  # 34 MB: ten minutes of a trap at 12.5 Hz with an ion at each of 35-300 m/z

Write: TypeAlias = Callable[[], None]


class Lane:
    def __init__(self, channel: Channel) -> None:
        capacity = max(MIN_BUFFER_POINTS, round(channel.rate_hz * BUFFER_S))
        self.ring = ScanRing(capacity, BUFFER_IONS) if channel.scans else RingBuffer(capacity)
        self.unrecorded = self.ring.reader()
        self.undetected = self.ring.reader()

    def writes(self, block: Points | Spectra) -> Iterator[Write]:
        """The block in pieces of up to half the ring: each fits while no reader is pressed."""
        ring, most = self.ring, max(1, self.ring.capacity // 2)
        if isinstance(block, Points) and not isinstance(ring, ScanRing):
            for first in range(0, len(block.time_s), most):
                part = slice(first, first + most)
                yield partial(ring.write, block.time_s[part], block.signal[part])
        elif isinstance(block, Spectra) and isinstance(ring, ScanRing):
            for scans in pieces(block.scans, most, BUFFER_IONS // 2):
                if len(scans.mz) > BUFFER_IONS // 2:
                    raise AcqdError(
                        f"the scan at {scans.time_s[0]:g} s has {len(scans.mz)} points, and "
                        f"{BUFFER_IONS // 2} fit; centroid it, or narrow its mass range"
                    )
                yield partial(ring.write_scans, scans)
        else:
            raise AcqdError(
                f"the driver gives {type(block).__name__} on the channel {block.channel}; "
                "a channel takes Spectra if its `scans` is true, and Points if not"
            )
