"""What the runs of all of a station's instruments have in common, besides the writer."""

import asyncio
import threading
from collections import defaultdict

from acqd.station.progress import Progress
from acqd.station.trips import Trips
from acqd.station.waiting_runs import WaitingRuns


class Shared:
    def __init__(self) -> None:
        self.progress = Progress()  # of the writer's thread and the detectors'
        self.trips = Trips()  # of the detectors
        self.waiting_runs = WaitingRuns()
        self.concluding: dict[str, asyncio.Lock] = defaultdict(asyncio.Lock)  # by instrument
        self.out_of_time = threading.Event()  # a stop waits for no calculation once this is set
