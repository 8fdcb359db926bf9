"""Reading the station file again while the station runs."""

import asyncio
import logging
from collections.abc import Sequence

from acqd.errors import AcqdError, InputError
from acqd.station.acquisition import Acquisition
from acqd.station.announcer import Alarm, Announcer
from acqd.station.config import StationConfig, load_config
from acqd.station.sequence.reloading import adopt

log = logging.getLogger(__name__)

NEED_A_RESTART = {
    "name": "name",
    "broker": "mqtt",
    "publish_signal": "mqtt.signal",
    "health": "health",
    "web": "web",
}


async def reload(
    config: StationConfig, acquisitions: Sequence[Acquisition], announcer: Announcer
) -> None:
    """Give each instrument its new methods and sequence. A bad file changes nothing."""
    if config.file is None:
        log.warning("there is no station file to read again")
        return
    try:
        fresh = await asyncio.to_thread(load_config, config.file)
        instruments = {each.name: each for each in fresh.instruments}
        if changed := instruments.keys() ^ {each.name for each in config.instruments}:
            raise InputError(
                f"{config.file}: adding or removing an instrument ({', '.join(sorted(changed))}) "
                "takes a restart"
            )
        # All are checked first, so that a refusal finds none of them changed.
        adopted = [adopt(a.instrument, instruments[a.instrument.name]) for a in acquisitions]
        for acquisition, instrument in zip(acquisitions, adopted, strict=True):
            acquisition.reload(instrument)
    except Exception as error:
        if not isinstance(error, AcqdError):
            log.exception("the reload failed")
        message = f"refused, and the old settings are kept: {error}"
        if announcer.alarms.get(Alarm.RELOAD) != message:  # the standing one names an old fault
            announcer.clear(Alarm.RELOAD)
        announcer.fail(Alarm.RELOAD, message)
        return
    announcer.clear(Alarm.RELOAD)
    log.info("%s is read again; methods and sequences apply from the next run", config.file)
    if fresh.database.resolve() != config.database.resolve():
        log.warning(
            "%s names the database %s; until a restart without --db, runs are stored in %s",
            *(config.file, fresh.database, config.database),
        )
    for part, key in NEED_A_RESTART.items():
        if getattr(fresh, part) != getattr(config, part):
            log.warning("%s: the change to %s takes a restart", config.file, key)
