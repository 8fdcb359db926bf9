"""Alarms outlast the process, so that a restart neither repeats one nor leaves it uncleared."""

from sqlalchemy import Connection

from acqd.station.announcer import Alarm, Announcer
from acqd.store import alarms


def restore(connection: Connection, announcer: Announcer) -> None:
    """Take up the alarms that stood at the last stop, without announcing them again."""
    known = {alarm.value: alarm for alarm in Alarm}
    for each in alarms.standing(connection):
        if each.instrument == announcer.instrument and each.alarm in known:
            announcer.alarms.setdefault(known[each.alarm], each.message)
            announcer.inherited.add(known[each.alarm])
