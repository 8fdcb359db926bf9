import re
import subprocess
import tomllib

import pytest

from acqd.station.config import load_config


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def test_the_station_passes_its_check_and_names_every_compound(acqd, tmp_path):
    station = tmp_path / "new" / "my station" / "station.toml"
    assert f"acqd run --config '{station}'" in acqd("init", station.parent).stdout
    station.write_text(station.read_text().replace("min_free_mb = 500", "min_free_mb = 1"))
    assert acqd("check", "--config", station).code == 0
    station.write_text(station.read_text().replace("speed = 20", 'speed = "max"\nruns = 1'))
    assert acqd("run", "--config", station).code == 0
    (run,) = acqd("show", 1, "--config", station, "--format", "json").rows
    assert (run["state"], run["type"], run["port"]) == ("complete", "std", 1)
    compounds = tomllib.loads(station.with_name("method.toml").read_text())["compounds"]
    assert all(f'"{each["name"]}"' in str(run).replace("'", '"') for each in compounds)


def test_the_settings_in_comments_are_valid(acqd, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert acqd("init").code == 0
    for file in tmp_path.glob("*.toml"):
        file.write_text(re.sub(r"(?m)^#(?=\S)", "", file.read_text()))
    station = load_config(tmp_path / "station.toml")
    assert station.broker and station.web and station.instruments[0].method.events


@pytest.mark.parametrize("name", ["station.toml", "method.toml", "service"])
@pytest.mark.parametrize("dangling_link", [False, True])
def test_nothing_is_written_if_a_name_is_taken(acqd, tmp_path, name, dangling_link):
    if dangling_link:
        (tmp_path / name).symlink_to(tmp_path / "elsewhere")
    else:
        (tmp_path / name).write_text("mine")
    before = contents(tmp_path)
    done = acqd("init", tmp_path)
    assert (done.code, contents(tmp_path)) == (1, before)
    assert f"already has {name}" in done.stderr


@pytest.mark.parametrize("place", ["file", "file/below"])
def test_a_place_that_is_no_folder_is_named(acqd, tmp_path, place):
    (tmp_path / "file").touch()
    done = acqd("init", tmp_path / place)
    assert done.code == 1
    assert done.stderr.startswith(str(tmp_path / place))


def test_the_installer_asks_for_a_package_away_from_the_source(acqd, tmp_path):
    acqd("init", tmp_path)
    command = [tmp_path / "service/deploy/install.sh", "--root", tmp_path / "root"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 1
    assert "with --package" in done.stderr
