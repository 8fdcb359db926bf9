"""The installer under a temporary root, with real pip and a stand-in for systemctl.

The wheel holds only the command; acqd and its dependencies come from the tests' environment.
"""

import os
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

import pytest

from tests.store.test_backup import fill, run_names
from tests.support.station import simulated, write_station

TREE = Path(__file__).parents[2]
PATHS = [TREE, TREE / "drivers", TREE / "simulators", sysconfig.get_path("purelib")]
SYSTEMCTL = """#!/bin/sh
cd "$(dirname "$0")"
echo "$1" >> calls
case $1 in
    is-active) echo active ;;
    start) if [ -e on-start ]; then mv on-start started; . ./started; fi ;;
esac
"""
WORKS = "import acqd.store.backup as b; b.RESERVE_BYTES = 0\nfrom acqd.cli.main import main"


def wheel(folder, code):
    path = folder / "command-1-py3-none-any.whl"
    info = {
        "METADATA": "Metadata-Version: 2.1\nName: command\nVersion: 1\n",
        "WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
        "entry_points.txt": "[console_scripts]\nacqd = command:main\n",
        "RECORD": "",
    }
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("command.py", code)
        archive.writestr("found.pth", "\n".join(map(str, PATHS)))
        for name, text in info.items():
            archive.writestr(f"command-1.dist-info/{name}", text)
    return path


def install(root, code=WORKS):
    options = ["--root", root, "--python", sys.executable, "--package", wheel(root.parent, code)]
    environment = {"PIP_NO_INDEX": "1", "ACQD_SYSTEMCTL": str(root.parent / "systemctl")}
    return subprocess.run(
        [TREE / "deploy/install.sh", *options],
        env=os.environ | environment,
        capture_output=True,
        text=True,
    )


def release(root):
    return (root / "opt/acqd/current").resolve()


def works(root):
    return subprocess.run([root / "usr/local/bin/acqd", "--version"]).returncode == 0


@pytest.fixture(scope="module")
def first_installation(tmp_path_factory):
    root = tmp_path_factory.mktemp("installer") / "root"
    root.with_name("systemctl").write_text(SYSTEMCTL)
    root.with_name("systemctl").chmod(0o755)
    done = install(root)
    assert done.returncode == 0, done.stderr
    assert (root / "etc/acqd/station.toml").read_text() == (
        TREE / "deploy/station.toml"
    ).read_text()
    assert (root / "usr/local/lib/systemd/system/acqd-backup.timer").exists()
    return root


@pytest.fixture
def root(first_installation):
    """An installation whose owner has a station and a run."""
    root = first_installation
    shutil.rmtree(root / "var/lib/acqd")
    (root / "var/lib/acqd").mkdir()
    fill(root / "var/lib/acqd/acqd.db", "a")
    station = write_station(root / "etc/acqd", gc1=simulated())
    station.write_text(f'database = "{root}/var/lib/acqd/acqd.db"\n{station.read_text()}')
    root.with_name("calls").write_text("")
    return root


def test_an_upgrade_keeps_configuration_and_data(root):
    (root / "etc/udev/rules.d/70-acqd.rules").write_text("# mine\n")
    own = [path for path in (*root.glob("etc/**/*"), *root.glob("var/**/*.db")) if path.is_file()]
    before, old = [path.read_bytes() for path in own], release(root)
    done = install(root)
    assert done.returncode == 0, done.stderr
    assert [path.read_bytes() for path in own] == before
    assert release(root) != old
    assert set(old.parent.iterdir()) == {old, release(root)}
    assert works(root)
    assert [run_names(path) for path in root.glob("var/lib/acqd/backups/*.db")] == [["a"]]
    assert root.with_name("calls").read_text().split()[1:] == ["stop", "daemon-reload", "start"]


@pytest.mark.parametrize("fault", ["does not start", "refuses"])
def test_an_unfit_version_never_disturbs_the_service(root, fault):
    old, releases = release(root), set(release(root).parent.iterdir())
    if fault == "refuses":
        (root / "etc/acqd/station.toml").write_text("retired_key = 1")
    done = install(root, WORKS if fault == "refuses" else "raise ImportError")
    assert done.returncode == 1
    assert fault in done.stderr
    assert (release(root), set(old.parent.iterdir())) == (old, releases)
    assert root.with_name("calls").read_text() == ""


def test_a_version_that_migrates_and_then_fails_is_undone(root):
    old, database = release(root), root / "var/lib/acqd/acqd.db"
    root.with_name("migrate.py").write_text(
        f"import sqlite3\nwith sqlite3.connect({str(database)!r}) as connection:\n"
        "    connection.execute('UPDATE alembic_version SET version_num = 9999')"
    )
    root.with_name("on-start").write_text(f"'{sys.executable}' migrate.py; exit 1")
    done = install(root)
    assert done.returncode == 1
    assert "stays in use" in done.stderr
    assert release(root) == old
    assert run_names(database) == ["a"]
    assert len(list(database.parent.glob("replaced-*/acqd.db"))) == 1
    assert root.with_name("calls").read_text().split()[-1] == "start"
