"""A simulated trap from its scans to the subscriber, and again from the database."""

import pytest
import tomli_w

from acqd import Method
from acqd.formats.reading import read
from acqd.spectra.ions import integrate_scans
from acqd.station.config import load_config
from tests.support.broker import Subscriber
from tests.support.process import Daemon, query, wait_until
from tests.support.scans import assert_same_scans
from tests.support.station import assert_same_peaks, simulated, stored_runs, write_station

SAMPLE = [
    {"name": "benzene", "retention_time_s": 30.0},
    {"name": "tetrachloromethane", "retention_time_s": 30.5, "amount": 200_000.0},
]
TABLE = [
    {"name": name, "retention_time_s": at_s, "target_mz": mz, "qualifiers": [qualifier]}
    for name, at_s, mz, qualifier in [
        ("benzene", 30.0, 78, {"mz": 77, "ratio": 0.25}),
        ("tetrachloromethane", 30.5, 117, {"mz": 119, "ratio": 0.96}),
    ]
]


def write_method(path, table):
    path.write_text(tomli_w.dumps({"compounds": table}))
    return path


def write_trap(folder, broker=None, table=TABLE, run_length_s=60, **simulator):
    trap = simulated(
        "varian-240",
        scan_mode="fastest",
        stabilisation_s=0,
        filament_delay_s=5,
        run_length_s=run_length_s,
        method=write_method(folder / "method.toml", table).name,
        simulator={"compounds": SAMPLE, **simulator},
    )
    return write_station(folder, broker, ms=trap)


def truth_of(config):
    return load_config(config).instruments[0].source.whole_run()


def stored_peaks(db):
    return [peak.to_dict() for peak in stored_runs(db)[-1][1]["tic"]]


def assert_quantified(peaks, truth):
    named = [peak for peak in peaks if peak["name"]]
    assert sorted((peak["name"], peak["ion"], peak["confirmed"]) for peak in named) == [
        (each["name"], each["target_mz"], True) for each in TABLE
    ]
    for peak in named:
        assert peak["area"] == pytest.approx(truth.area(peak["name"], int(peak["ion"])), rel=0.02)


def test_coeluting_compounds_are_right_live_and_again_from_the_database(tmp_path, broker, acqd):
    config, db = write_trap(tmp_path, broker, speed=60), tmp_path / "acqd.db"
    with Subscriber(broker) as subscriber:
        assert acqd("run", "--config", config).code == 0
        subscriber.catch_up()

    truth, live = truth_of(config), subscriber.payloads("peak")
    assert_quantified(live, truth)
    assert not subscriber.payloads("alarm")
    [qualifier] = next(peak for peak in live if peak["name"] == "benzene")["qualifiers"]
    ratios = [qualifier[f"{of}_ratio"] for of in ("retention_time", "area", "height", "width")]
    assert ratios == pytest.approx([1, 0.25, 0.25, 1], rel=0.1)
    assert subscriber.payloads("run")[-1]["channels"][0]["peaks"] == stored_peaks(db)
    assert_quantified(acqd("show", 1, "--db", db, "--format", "json").rows[0]["peaks"], truth)

    assert acqd("replay", db, "--run", 1, "--db", tmp_path / "again.db").code == 0
    assert_same_peaks(stored_peaks(tmp_path / "again.db"), stored_peaks(db))
    for [(run, _)] in map(stored_runs, (db, tmp_path / "again.db")):
        assert_same_scans(run.recording.scans, truth.scans)
        assert run.recording.segments_s == truth.segments_s


def test_an_interference_on_the_target_ion_fails_the_qualifier_check(tmp_path, broker, acqd):
    other = {"name": "other", "retention_time_s": 30.1, "spectrum": {"78": 100}}
    config = write_trap(tmp_path, broker, compounds=[*SAMPLE, other])
    with Subscriber(broker) as subscriber:
        assert acqd("run", "--config", config).code == 0
        subscriber.catch_up()

    for peaks in (subscriber.payloads("peak"), stored_peaks(tmp_path / "acqd.db")):
        verdicts = {peak["name"]: peak["confirmed"] for peak in peaks if peak["name"]}
        assert verdicts == {"benzene": False, "tetrachloromethane": True}


def test_a_compound_that_is_added_later_is_found_in_an_old_run(tmp_path, acqd):
    config, db = write_trap(tmp_path, table=TABLE[:1]), tmp_path / "acqd.db"
    assert acqd("run", "--config", config).code == 0
    later = write_method(tmp_path / "later.toml", TABLE)
    assert acqd("replay", db, "--run", 1, "--db", db, "--method", later).code == 0

    truth = truth_of(config)
    assert_quantified(stored_peaks(db), truth)
    batch = integrate_scans(truth.scans, Method.load(later), segments_s=truth.segments_s)
    assert_same_peaks(stored_peaks(db), [peak.to_dict() for peak in batch.peaks])


def test_a_real_file_is_stored_whole_with_the_peaks_of_integrate(tmp_path, acqd, shared_data):
    file, db = shared_data / "varian" / "STRD15.SMS", tmp_path / "x.db"
    assert acqd("replay", file, "--db", db).code == 0

    recording = read(file)
    assert_same_scans(stored_runs(db)[0][0].recording.scans, recording.scans)
    batch = integrate_scans(recording.scans, segments_s=recording.segments_s)
    assert_same_peaks(stored_peaks(db), [peak.to_dict() for peak in batch.peaks])


def test_a_run_that_is_killed_keeps_its_spectra_and_gets_its_compounds(tmp_path, acqd):
    config, db = write_trap(tmp_path, run_length_s=900, speed=40), tmp_path / "acqd.db"
    truth = truth_of(config)
    with Daemon(config):
        wait_until(lambda: query(db, "SELECT 1 FROM chunks WHERE end_s > 40"))
    assert acqd("run", "--config", write_trap(tmp_path, run_length_s=10)).code == 0

    cut, found = stored_runs(db)[0]
    assert cut.run.state == "interrupted"
    assert_same_scans(cut.recording.scans, truth.scans[: cut.run.points])
    assert_quantified([peak.to_dict() for peak in found["tic"]], truth)
