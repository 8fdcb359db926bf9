"""The memory of runs that have ended while the database could not take them."""

# With the 100 MB or so of a running station, this fits the smallest computer that is in use.
LIMIT_BYTES = 64 * 2**20
CHANNEL_BYTES = 128 * 2**10  # a generous allowance for a detector, a monitor and their tasks


class WaitingRuns:
    """The oldest are kept. A run that finds no room is lost whole, and counted."""

    def __init__(self) -> None:
        self.lost = 0  # since the database last worked
        self._bytes: dict[object, int] = {}

    def admit(self, run: object, channels: int, held_bytes: int) -> bool:
        size = channels * CHANNEL_BYTES + held_bytes
        if sum(self._bytes.values()) + size > LIMIT_BYTES:
            self.lost += 1
            return False
        self._bytes[run] = size
        return True

    def release(self, run: object) -> None:
        self._bytes.pop(run, None)
