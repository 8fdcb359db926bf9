"""The alarms of a database that takes nothing, and of the runs lost meanwhile."""

from acqd.station.announcer import Alarm, Announcer


def update(announcer: Announcer) -> None:
    """The journal and the status have the alarm at once; its event waits with the rest."""
    if problem := announcer.writer.problem:
        announcer.fail(Alarm.DATABASE, f"{problem}; points wait in memory")
        return
    announcer.clear(Alarm.DATABASE)
    waiting = announcer.shared.waiting_runs
    if lost := waiting.lost:
        waiting.lost = 0
        announcer.fail(Alarm.STORAGE, f"{lost} runs were lost while nothing could be stored")
        announcer.clear(Alarm.STORAGE)
