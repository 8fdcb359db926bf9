import asyncio
import functools
import inspect
import subprocess
from pathlib import Path

import pytest

from acqd.cli.main import main
from tests.support.broker import broker  # noqa: F401 (a fixture)
from tests.support.command import EXECUTABLE, Outcome

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
# A task that was just cancelled needs a few turns of the loop to finish.
TURNS_TO_FINISH = 10


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    """Fail an async test that leaves one of its own tasks running."""
    if inspect.iscoroutinefunction(getattr(item, "obj", None)):
        item.obj = _forbid_stray_tasks(item.obj)
    return (yield)


def _forbid_stray_tasks(test):
    @functools.wraps(test)
    async def checked(*args, **kwargs):
        before = asyncio.all_tasks()
        await test(*args, **kwargs)
        for _ in range(TURNS_TO_FINISH):
            await asyncio.sleep(0)
        if stray := asyncio.all_tasks() - before:
            pytest.fail(f"the test left tasks running: {stray}")

    return checked


@pytest.fixture(scope="session")
def shared_data():
    """The folder of real instrument files, which their licences keep out of this repository."""
    if not SHARED_DATA.is_dir():
        pytest.skip("needs the real instrument files in ../shared/data")
    return SHARED_DATA


@pytest.fixture
def acqd(capsys):
    """Run the command in this process: `acqd("info", path).stdout`."""

    def run(*arguments):
        capsys.readouterr()
        code = main([str(argument) for argument in arguments])
        return Outcome(code, *capsys.readouterr())

    return run


@pytest.fixture
def start_acqd():
    """Start the real command, with text pipes unless told otherwise. It ends with the test."""
    started = []

    def start(*arguments, **options):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        started.append(subprocess.Popen([EXECUTABLE, *map(str, arguments)], **pipes | options))
        return started[-1]

    yield start
    for process in started:
        with process:
            process.kill()
