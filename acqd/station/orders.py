"""An operator's commands, passed to the instruments that they name."""

from collections.abc import Sequence

from acqd.errors import InputError
from acqd.station.control import Command
from acqd.station.operation import Operation

_ACTIONS = {
    Command.PAUSE: Operation.pause,
    Command.RESUME: Operation.resume,
    # The station stays up, since systemd would answer an exit with a new start.
    Command.STOP_AFTER_RUN: Operation.stop_after_run,
}


def obey(operations: Sequence[Operation], command: Command, instrument: str | None) -> None:
    """None stands for every instrument. An unknown one is refused, whatever the command."""
    chosen = [each for each in operations if instrument in (None, each.name)]
    if instrument is not None and not chosen:
        names = ", ".join(each.name for each in operations)
        raise InputError(f"there is no instrument {instrument!r}; the station has {names}")
    if action := _ACTIONS.get(command):
        for each in chosen:
            action(each)
