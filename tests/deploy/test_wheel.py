"""The wheel, built by way of the source archive as a release is."""

import ast
import functools
import os
import re
import subprocess
import sys
import tarfile
import tomllib
import zipfile
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
from hatchling.builders.sdist import SdistBuilder
from hatchling.builders.wheel import WheelBuilder

TREE = Path(__file__).parents[2]
PLACES = {
    "acqd": "acqd",
    "drivers/acqd_drivers": "acqd_drivers",
    "simulators/acqd_simulators": "acqd_simulators",
    "deploy": "acqd_service/deploy",
    "systemd": "acqd_service/systemd",
}
OURS = {"acqd", "acqd_drivers", "acqd_simulators", "benchmarks", "tests"}
HOMES = functools.cache(packages_distributions)


def files(folder):
    found = (path for path in folder.rglob("*") if "__pycache__" not in path.parts)
    return {path.relative_to(folder): path for path in found if path.is_file()}


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    (sdist,) = SdistBuilder(str(TREE)).build(directory=str(folder))
    with tarfile.open(sdist) as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)  # from Python 3.11.4
        archive.extractall(folder / "source")
    (source,) = (folder / "source").iterdir()
    (wheel,) = WheelBuilder(str(source)).build(directory=str(folder), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(folder / "site")
    return folder / "site"


@pytest.mark.parametrize("source", PLACES)
def test_the_wheel_has_every_file(unpacked, source):
    assert files(unpacked / PLACES[source]).keys() == files(TREE / source).keys()


@pytest.mark.parametrize("package", ["acqd", "acqd_drivers", "acqd_simulators"])
def test_the_packages_are_marked_as_typed(unpacked, package):
    assert (unpacked / package / "py.typed").is_file()


def test_init_finds_the_service_files_in_the_wheel(unpacked, tmp_path):
    script = "import acqd.cli.main as m; print(m.__file__); raise SystemExit(m.main(['init']))"
    environment = os.environ | {"PYTHONPATH": str(unpacked)}
    said = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, env=environment)
    assert said.decode().startswith(str(unpacked))
    for part in ("deploy", "systemd"):
        assert files(tmp_path / "service" / part).keys() == files(TREE / part).keys()
    assert os.access(tmp_path / "service/deploy/install.sh", os.X_OK)


def imported(folder):
    for file in (TREE / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield node.module.partition(".")[0]


def names(requirements):
    return {re.match(r"[\w.-]+", each)[0].lower().replace("_", "-") for each in requirements}


@pytest.mark.parametrize(
    ("folders", "extra"), [(["acqd", "drivers", "simulators"], "chemstation"), (["tests"], "dev")]
)
def test_whatever_is_imported_is_declared(folders, extra):
    project = tomllib.loads((TREE / "pyproject.toml").read_text())["project"]
    declared = names(project["dependencies"] + project["optional-dependencies"][extra])
    homes = HOMES()
    modules = {module for folder in folders for module in imported(folder)}
    foreign = modules - OURS - sys.stdlib_module_names
    assert {each for each in foreign if not names(homes.get(each, [each])) & declared} == set()
