import re
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.support.command import EXECUTABLE

UNITS = Path(__file__).parents[2] / "systemd"
MOST_EXPOSURE = 2.2

pytestmark = pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="needs systemd")


def analyze(*arguments):
    return subprocess.run(["systemd-analyze", *arguments], capture_output=True, text=True)


@pytest.mark.parametrize("unit", ["acqd.service", "acqd-backup.service"])
def test_exposure(unit):
    report = analyze("security", "--offline=true", UNITS / unit)
    if "unrecognized option" in report.stderr:
        pytest.skip("needs systemd 250 or later")
    assert float(re.search(r"exposure level for \S+ ([\d.]+)", report.stdout)[1]) <= MOST_EXPOSURE


def test_systemd_finds_no_fault(tmp_path):
    for unit in UNITS.iterdir():
        text = unit.read_text().replace("/opt/acqd/current/bin/acqd", EXECUTABLE)
        (tmp_path / unit.name).write_text(text)
    report = analyze("verify", *tmp_path.iterdir())
    assert [line for line in report.stderr.splitlines() if "acqd" in line] == []
    assert report.returncode == 0
