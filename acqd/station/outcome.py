"""How a station's work ended."""

from collections.abc import Sequence
from dataclasses import dataclass

from acqd.errors import AcqdError
from acqd.station.acquisition import Acquisition
from acqd.station.announcer import Alarm


@dataclass(frozen=True)
class Outcome:
    stopped: bool  # by a signal, rather than by running out of runs
    undelivered: int  # events left in the outbox
    faults: list[str]  # work that was left undone

    def check(self) -> None:
        if self.faults:
            raise AcqdError("\n".join(self.faults))


def faults_of(acquisitions: Sequence[Acquisition], stopped: bool) -> list[str]:
    # An instrument that is away when the station is stopped was still being waited for.
    serious = {Alarm.STORAGE} if stopped else {Alarm.STORAGE, Alarm.INSTRUMENT, Alarm.LINK}
    return [
        f"{each.instrument.name}: {message}"
        for each in acquisitions
        for alarm, message in each.announcer.alarms.items()
        if alarm in serious - each.announcer.inherited
    ]
