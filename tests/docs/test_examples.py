"""The manual's examples, run as they are written."""

import shlex
import tomllib
from pathlib import Path

import numpy as np
import pytest

import acqd as package
from tests.docs.pages import DOCS, README, ROOT, blocks, text

MYOGLOBIN_DA = 16951.5
PROTON_DA = 1.007276


@pytest.fixture
def follow(acqd, tmp_path, monkeypatch):
    """Type a page's `sh` blocks in an empty folder. Yields each line with its outcome."""
    monkeypatch.chdir(tmp_path)

    def lines(page):
        for line in "".join(blocks(page, "sh")).splitlines():
            program, *words = shlex.split(line, comments=True)
            if program == "cd":
                monkeypatch.chdir(*words)
                continue
            assert program == "acqd"
            outcome = acqd(*(each for word in words for each in expanded(word)))
            assert outcome.code == 0, f"{line}\n{outcome.stderr}"
            yield line, outcome

    return lines


def expanded(word):
    return sorted(Path().glob(word)) if "*" in word else [word]


def test_the_readmes_commands_find_peaks(follow):
    printed = "".join(outcome.stdout for _, outcome in follow(README))
    assert " BB" in printed


def test_the_tutorial_leads_to_a_calibrated_series(follow, acqd):
    def air():
        options = "--compound propane --type air --variable standard_before,standard_after"
        return {row["run"]: row for row in acqd("results", *options.split(), "--format=json").rows}

    series, warnings = [], ""
    for line, outcome in follow(ROOT / "docs/tutorial.md"):
        warnings += outcome.stderr
        if line == "acqd reprocess":
            series.append(air())

    first, flagged, undone = series
    assert len(list(Path("runs").iterdir())) == 49
    assert Path("peaks.png").exists()
    assert Path("propane.png").exists()
    assert "no nonlinearity correction for 1 of" in warnings
    unfit = [row["caution"] for row in first.values() if not row["concentration"]]
    assert sorted(unfit) == ["clipped", "gap"]
    assert (first[10]["standard_before"], first[10]["standard_after"]) == (9, 11)
    assert (flagged[10]["standard_before"], flagged[10]["standard_after"]) == (9, 13)
    assert undone == first


@pytest.mark.parametrize("page", [p for p in DOCS if blocks(p, "python")], ids=lambda p: p.name)
def test_the_python_examples_run(page, acqd, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    code = "\n".join(blocks(page, "python"))
    if "sample/" in code:
        assert acqd("demo", "--days", 1, "--files", "sample").code == 0
    if "myoglobin.csv" in code:
        write_myoglobin("myoglobin.csv")
    exec(compile(code, page.name, "exec"), {"__name__": "example"})


def write_myoglobin(path):
    mz = np.arange(700, 1600, 0.1)
    intensity = sum(
        1000 * np.exp(-(((z - 17) / 5) ** 2) - ((mz - MYOGLOBIN_DA / z - PROTON_DA) / 0.5) ** 2)
        for z in range(11, 24)
    )
    np.savetxt(path, np.c_[mz, intensity], "%.3f", ",", header="m/z,intensity", comments="")


def test_the_toml_examples_are_toml():
    examples = [code for page in DOCS for code in blocks(page, "toml")]
    assert examples
    assert all(tomllib.loads(code) for code in examples)


def test_the_python_page_names_all_that_acqd_exports():
    page = text(ROOT / "docs/python.md")
    named = [name for name in package.__all__ if f"`{name}" in page or f"acqd.{name}" in page]
    assert named == package.__all__
