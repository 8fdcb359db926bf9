"""What a running instrument can take over from a station file that was read again."""

import logging
from dataclasses import replace

from acqd.errors import InputError
from acqd.station.config import Instrument

log = logging.getLogger(__name__)


def adopt(running: Instrument, new: Instrument) -> Instrument:
    """The running devices, with the new method and sequence."""
    place = f"instruments.{running.name}"
    for misfit in new.sequence.misfits(running.valves, running.run_length_s, running.self_starting):
        raise InputError(
            f"{place}.sequence.{misfit}. New valves, links and run lengths need a restart of acqd"
        )
    keys = sorted({*running.hardware, *new.hardware})
    if changed := [key for key in keys if running.hardware.get(key) != new.hardware.get(key)]:
        log.warning("%s: the change of %s needs a restart", place, ", ".join(changed))
    return replace(running, method=new.method, sequence=new.sequence)
