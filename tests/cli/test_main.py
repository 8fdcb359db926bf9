import os
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import pytest

from acqd.cli.commands import COMMANDS, SECTIONS, SUMMARIES
from acqd.errors import InputError
from tests.support.command import EXECUTABLE
from tests.support.files import write_csv


@pytest.mark.parametrize("name", sorted({*COMMANDS, *SUMMARIES}))
def test_help_has_an_example(acqd, name):
    done = acqd(*name.split(), "--help")
    assert done.code == 0
    assert f"acqd {name}" in done.stdout.partition("Example")[2]


def test_help_lists_each_command_on_one_line_under_a_heading(acqd, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    text = acqd("--help").stdout
    for heading, commands in SECTIONS.items():
        lines = text.partition(f"\n{heading}:\n")[2].partition("\n\n")[0].splitlines()
        assert [line.split(maxsplit=1) for line in lines] == [[n, SUMMARIES[n]] for n in commands]


@pytest.mark.parametrize(
    ("typed", "offered"),
    [("integ", "integrate"), ("ports l", "load"), ("run --c", "--config")],
)
def test_bash_completes(typed, offered):
    script = f"""
        eval "$(acqd --show-completion)"
        COMP_WORDS=(acqd {typed}) COMP_CWORD={len(typed.split())}
        _acqd_completion acqd
        echo "${{COMPREPLY[@]}}"
    """
    path = {"PATH": os.pathsep.join([str(Path(EXECUTABLE).parent), os.environ["PATH"]])}
    said = subprocess.check_output(["bash", "-c", script], env=os.environ | path, text=True)
    assert said.split() == [offered]


def test_version(acqd):
    assert acqd("--version").stdout == f"acqd {version('acqd')}\n"


@pytest.mark.parametrize("arguments", [["frob"], ["info"], ["info", "a", "--format", "xml"]])
def test_wrong_usage_exits_2(acqd, arguments):
    done = acqd(*arguments)
    assert (done.code, done.stdout) == (2, "")
    assert "Usage:" in done.stderr


@pytest.mark.parametrize(
    ("error", "code", "stderr"),
    [
        (InputError("bad"), 1, "bad\n"),
        (ExceptionGroup("", [InputError("a"), ExceptionGroup("", [InputError("b")])]), 1, "a\nb\n"),
        (KeyboardInterrupt(), 130, ""),
    ],
)
def test_failures_show_no_traceback(acqd, monkeypatch, error, code, stderr):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr("acqd.cli.info.Files", fail)
    done = acqd("info", "any")
    assert (done.code, done.stderr) == (code, stderr)


@pytest.mark.parametrize("form", ["table", "json"])
def test_a_closed_pipe_is_quiet(start_acqd, tmp_path, form):
    path = write_csv(tmp_path / "a.csv", [0, 1], signal=[1, 2])
    reader, writer = os.pipe()
    os.close(reader)
    process = start_acqd("info", path, "--format", form, stdout=writer)
    os.close(writer)
    assert process.communicate()[1] == ""
    assert process.returncode != 0


def test_help_loads_nothing_heavy():
    script = "import sys, acqd.cli.main as m; m.main(['--help']); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).splitlines()[-1]
    heavy = {"numpy", "scipy", "matplotlib", "sqlalchemy", "alembic", "pydantic", "aiomqtt"}
    heavy |= {"asyncio", "fastapi", "uvicorn", "plotly", "pymzml", "pyvisa", "rainbow", "rich"}
    assert not heavy & set(loaded.split())
