import math
from datetime import timedelta, timezone

import pytest
from sqlalchemy.exc import IntegrityError

from acqd.errors import InputError
from acqd.store import methods, peaks, runs
from tests.support.stored import PEAK, STARTED, start_channel, start_run


def test_names_stay_unique_on_an_instrument(connection):
    names = [start_run(connection, "a.std").name for _ in range(3)]
    assert names == ["a.std", "a.std-2", "a.std-3"]
    assert start_run(connection, "a.std", instrument="gc2").name == "a.std"


def test_runs_are_listed_by_their_time_in_utc(connection):
    east = timezone(timedelta(hours=9))
    start_run(connection, "late")
    early = start_run(connection, "early", started=(STARTED - timedelta(hours=1)).astimezone(east))
    runs.end(connection, early.id, runs.State.INTERRUPTED, STARTED)

    def names(**wanted):
        return [run.name for run in runs.listing(connection, **wanted)]

    assert early.started.isoformat() == "2025-03-04T04:06:07.890123+00:00"
    assert names() == ["early", "late"]
    assert names(last=1) == names(state=runs.State.RUNNING) == ["late"]
    assert names(instrument="other") == []


def test_a_run_is_found_by_id_or_name(connection):
    for name, instrument in [("250304", "gc1"), ("twin", "gc1"), ("twin", "gc2")]:
        start_run(connection, name, instrument)
    assert runs.find(connection, "1") == runs.find(connection, "250304")
    with pytest.raises(InputError, match=r"ids 2 \(gc1\), 3 \(gc2\)"):
        runs.find(connection, "twin")
    with pytest.raises(InputError, match="there is no run 99"):
        runs.find(connection, "9" * 30)


def test_the_same_method_is_one_version(connection):
    ids = [methods.add(connection, text) for text in ("a = 1", "a = 2", "a = 1")]
    assert ids == [1, 2, 1]
    assert methods.get(connection, 2) == "a = 2"


def test_peaks_come_back_exactly_with_their_final_names(connection):
    _, channel_id = start_channel(connection)
    rider = PEAK._replace(retention_time_s=15.0, signal_to_noise=math.inf, marks=("unfinished",))
    peaks.add(connection, channel_id, rider)
    peaks.rename(connection, peaks.add(connection, channel_id, PEAK), "ch4")
    assert peaks.load(connection, channel_id) == [PEAK._replace(name="ch4"), rider]

    peaks.replace(connection, channel_id, [PEAK._replace(skew=math.nan)])
    (only,) = peaks.load(connection, channel_id)
    assert math.isnan(only.skew)


def test_a_peak_needs_its_channel(connection):
    with pytest.raises(IntegrityError, match="FOREIGN KEY"):
        peaks.add(connection, 7, PEAK)


def test_the_history_of_a_compound_is_read_without_a_scan(connection):
    plan = connection.exec_driver_sql(
        "EXPLAIN QUERY PLAN SELECT started, area FROM peaks"
        " JOIN channels ON channels.id = channel_id JOIN runs ON runs.id = run_id"
        " WHERE peaks.name = 'ch4' AND started >= '2025' AND started < '2026'"
    )
    assert [step.detail.split()[0] for step in plan] == ["SEARCH"] * 3
