"""A sequence, Valco valves and a digitiser together."""

import signal
import sqlite3
import time
from contextlib import closing

import pytest

from acqd.errors import InputError
from acqd.station.config import load_config
from acqd_simulators.emulators.valco import ValcoActuator
from acqd_simulators.emulators.wire import PtyWire
from tests.drivers.rigs import LINKS, rigged
from tests.drivers.test_links_end_to_end import finished
from tests.support.station import PATIENCE_S, simulated, stored_runs, write_station

RUNS = [{"type": "std", "port": 2}, {"type": "air", "port": 5}]
EVENTS = [{"time_s": t, "valve": "inject", "position": p} for t, p in [(0, "B"), (9, "A")]]
VALVES = {
    "inlet": {"driver": "valco", "port": "in", "positions": 6},
    "inject": {"driver": "valco", "port": "inj", "positions": 2, "move_limit_s": 2},
}


@pytest.mark.parametrize("link", LINKS)
def test_a_list_is_labelled_truly_and_a_jam_in_a_run_takes_its_label(link, start_acqd, tmp_path):
    inlet, inject, db = (
        ValcoActuator(6, move_s=0.01),
        ValcoActuator(2, legacy=True, move_s=0.01),
        tmp_path / "acqd.db",
    )

    def wait(condition):
        deadline_s = time.monotonic() + PATIENCE_S
        while not condition():
            assert process.poll() is None, process.stderr.read()
            assert time.monotonic() < deadline_s
            time.sleep(0.02)

    def third_is_disowned():
        if not finished(db):
            return 0
        with closing(sqlite3.connect(db)) as connection:
            query = "select 1 from runs where state = 'complete' and id = 3 and type is null"
            return len(connection.execute(query).fetchall())

    with (
        rigged(link, tmp_path, speed=20, start="software") as rig,
        PtyWire(inlet, tmp_path / "in"),
        PtyWire(inject, tmp_path / "inj") as wire,
    ):
        sequence = {"selector": "inlet", "runs": RUNS, "events": EVENTS}
        gc = {"driver": "varian-3800", **rig.values, "valves": VALVES, "sequence": sequence}
        if link == "lines":
            gc[link].pop("start_column")
        obey = inject._answer

        def jam_at_the_third_injection(command):
            inject.jammed = len(inject.visited) >= 4
            return obey(command)

        with wire.lock:
            inject._answer = jam_at_the_third_injection
        process = start_acqd("run", "--config", write_station(tmp_path, gc=gc))
        wait(third_is_disowned)
        process.send_signal(signal.SIGTERM)
        assert process.wait(PATIENCE_S) == 0
    runs = [stored.run for stored, _ in stored_runs(db)][:3]
    assert [(run.type, run.port) for run in runs] == [("std", 2), ("air", 5), (None, None)]
    assert [run.points for run in runs] == [200] * 3
    assert inlet.visited[:3] == [2, 5, 2]


def load(folder, link_start, **sequence):
    dataq = {"port": "tty", "model": "DI-2108", "start": link_start}
    gc = {"driver": "varian-3800", "link": "dataq", "dataq": dataq, "sequence": sequence}
    return load_config(write_station(folder, gc=gc)).instruments[0].sequence


@pytest.mark.parametrize(("link", "start"), [("contact", "contact"), ("software", "free")])
def test_the_start_follows_the_link(link, start, tmp_path):
    assert load(tmp_path, link).start == start


@pytest.mark.parametrize(
    ("link", "keys"),
    [
        ("contact", {"start": "free"}),
        ("contact", {"every_s": 600}),
        ("software", {"start": "contact"}),
    ],
)
def test_a_start_that_the_link_cannot_make_is_refused(link, keys, tmp_path):
    with pytest.raises(InputError, match=r"sequence\.start is .* but the link"):
        load(tmp_path, link, **keys)


def test_events_are_checked_against_the_preset_run_length(tmp_path):
    gc = simulated(valves=VALVES, sequence={"events": [{**EVENTS[0], "time_s": 400}]})
    gc.pop("run_length_s", None)
    with pytest.raises(InputError, match="not within the run of 300 s"):
        load_config(write_station(tmp_path, gc=gc))
