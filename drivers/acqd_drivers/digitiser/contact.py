"""Finding the start in a contact that is sampled along with the signal."""

import math

import numpy as np
from numpy.typing import NDArray

from acqd.trace import Array
from acqd_drivers.digitiser.settings import SerialSettings
from acqd_drivers.digitiser.stream import Item, Samples, Start

# Samples wait while the contact is undecided; after this many debounce times it is only noise.
LONGEST_BOUNCE = 10


class Contact:
    """A change counts once it has held for the debounce time, and dates from its first touch.

    A contact that is active when the stream begins starts nothing: its edge was not seen.
    """

    def __init__(self, settings: SerialSettings, sample_hz: float, channels: int) -> None:
        self._used = settings.start == "contact"
        self._active_high = settings.start_level == "high"
        self._needed = max(math.ceil(round(settings.debounce_s * sample_hz, 6)), 1)
        self._channels = channels
        self._active: bool | None = None
        self._held: list[Samples] = []
        self._latest, self._streak = False, 0
        self._after_loss = False
        self._doubt: str | None = None

    def feed(self, volts: Array, high: NDArray[np.bool_]) -> list[Item]:
        if not len(volts):
            return []
        active = high == self._active_high
        if self._active is None:
            self._active = bool(active[0])
        if not self._used or (not self._held and np.all(active == self._active)):
            self._after_loss = False
            return [Samples(volts)]
        rows = enumerate(active.tolist())
        return [item for n, now in rows for item in self._step(Samples(volts[n : n + 1]), now)]

    def lose(self, count: int, reason: str) -> list[Item]:
        lost = Samples(np.full((count, self._channels), np.nan), reason)
        self._after_loss = True
        if self._held:
            self._held.append(lost)
            return []
        return [lost]

    def _step(self, sample: Samples, active: bool) -> list[Item]:
        after_loss, self._after_loss = self._after_loss, False
        if not self._held:
            if active == self._active:
                return [sample]
            self._doubt = "the start fell in a gap, so times may be short" if after_loss else None
        self._streak = self._streak + 1 if self._held and active == self._latest else 1
        self._latest = active
        self._held.append(sample)
        settled = self._streak >= self._needed
        if not settled and len(self._held) < LONGEST_BOUNCE * self._needed:
            return []
        items: list[Item] = [Start(self._doubt)] if settled and active and not self._active else []
        if settled:
            self._active = active
        items += self._held
        self._held = []
        return items
