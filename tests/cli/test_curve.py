from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from acqd.archive.importing import add_recording
from acqd.archive.run_names import Label
from acqd.store.database import Database
from acqd.trace import Recording, Trace

START = datetime(2024, 9, 24, 8, tzinfo=UTC)
METHOD = """
[[compounds]]
name = "benzene"
retention_time_s = 30
[[compounds]]
name = "d6"
retention_time_s = 60
"""
STANDARDS = "tank benzene benzene_sd\nL1 1 0.002\nL2 5 0.01\nL3 20 0.04\nL4 50 0.1\n"
# Type, port, sample, benzene and d6; ten minutes apart.
RUNS = [
    *[("cal", None, "L1", 1, 10)] * 3,
    ("cal", None, "L2", 5, 10),
    ("std", None, "L3", 20, 10),
    (None, 4, None, 50, 10),
    ("cal", None, "L2", 9, 10),  # the wrong vial, at 09:00
    ("air", None, "river", 12, 10),
    ("air", None, "drain", 80, 10),
    (None, None, "well", 30, 20),
    ("air", None, "unspiked", 3, 0),
]
INTERNAL = ("--internal-standard", "d6", "--weights", "1/x2")


@pytest.fixture
def lab(acqd, tmp_path, monkeypatch):
    """A batch whose injected volumes scatter by 10 %, which only the internal standard undoes."""
    monkeypatch.chdir(tmp_path)
    random, time_s = np.random.default_rng(6), np.arange(900) / 10
    with Database("acqd.db") as database, database.write() as connection:
        for number, (kind, port, sample, *amounts) in enumerate(RUNS):
            peaks = np.exp(-0.5 * (time_s[:, None] - [30, 60]) ** 2) @ amounts
            signal = random.normal(100, 10) * peaks + random.normal(0, 0.05, len(time_s))
            recording = Recording((Trace(time_s, signal),), sample=sample)
            label = Label(START + timedelta(minutes=10 * number), kind, port)
            add_recording(connection, recording, label)
    for command, text in [
        ("method add", METHOD),
        ("standards load", STANDARDS),
        ("ports load", "240101 0000 4 L4 - cal\n"),
        ("flags load", "240924 0859 240924 0901 all all F\n"),
    ]:
        (tmp_path / "record.txt").write_text(text)
        done = acqd(*command.split(), "record.txt")
        assert done.code == 0, done.stderr
    assert acqd("reprocess").code == 0
    return acqd


def by_sample(lab, *options):
    done = lab("curve", "--format", "json", *options)
    assert done.code == 0, done.stderr
    return {row["sample"]: row for row in done.rows}


def test_an_internal_standard_recovers_the_amounts(lab, tmp_path):
    amounts = ("--internal-amount", "10", "--internal-amount", "well=20")
    for by in ("area", "height"):
        rows = by_sample(lab, *INTERNAL, *amounts, "--by", by)
        found = [rows[name]["concentration"] for name in ("L4", "river", "drain", "well")]
        assert found == pytest.approx([50, 12, 80, 30], rel=0.005)
    assert rows["river"]["uncertainty"] >= 0.002 * 11.9  # the stock's, at least
    assert [rows[name]["note"] for name in ("L2", "river", "drain", "well", "unspiked")] == [
        "flagged F",
        "",
        "above the calibrated range",
        "unlabelled",
        "internal standard: not found",
    ]
    table = lab("curve", *INTERNAL, "--detection-limit", "L1", "--plot", "curve.png")
    assert "t 6.965" in table.stdout and "only 3 replicates" in table.stderr
    assert (tmp_path / "curve.png").read_bytes().startswith(b"\x89PNG")


def test_stale_results_and_bad_requests_are_named(lab, tmp_path):
    assert not by_sample(lab, "--compound", "BENZENE")["river"]["stale"]
    for options, code, message in [
        ((), 1, "no amount for L1"),  # of d6
        (("--to", "240924.0829"), 1, "too few levels"),
        (("--from", "2025-01-01"), 1, "no results match"),
        (("--compound", "xylene"), 1, "it has benzene, d6"),
        (("--detection-limit", "L9"), 1, "choose one of L1"),
        (("--plot", "absent/curve.png"), 1, "cannot write the plot"),
        ((*INTERNAL, "--internal-amount", "lake=1"), 1, "'lake'"),
        ((*INTERNAL, "--internal-amount", "0"), 2, "above 0"),
    ]:
        done = lab("curve", *options)
        assert (done.code, message in done.stderr) == (code, True), done.stderr
    (tmp_path / "flags.txt").write_text("# none\n")
    assert lab("flags", "load", "flags.txt").code == 0
    assert "acqd reprocess" in lab("curve", "--compound", "benzene").stderr
    with Database("acqd.db") as database, database.write() as connection:
        late = Recording((Trace(np.arange(9.0), np.ones(9)),))
        add_recording(connection, late, Label(START + timedelta(days=1), "air"))
    assert "lack of results: 1" in lab("curve", "--compound", "benzene").stderr
