"""The page as the daemon's child process: both ends of that tie."""

import asyncio
import logging
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

from acqd.station.web_settings import WebSettings

log = logging.getLogger(__name__)

FIRST_RETRY_S, LAST_RETRY_S = 1.0, 300.0  # each start costs a second or two of processor time
STEADY_S = 60.0  # a page that lasted this long starts again promptly
NICENESS = 10  # acquisition gets about ten times the page's share of a busy processor
OOM_SCORE = 500  # when memory runs out, the kernel ends the page first
LINE_BYTES = 4096  # of the child's output, taken at a time
# Meant for the daemon alone.
NOT_INHERITED = ("NOTIFY_SOCKET", "WATCHDOG_USEC", "WATCHDOG_PID")


async def supervise(
    settings: WebSettings, database: Path, awaited: asyncio.Event | None = None
) -> None:
    """Keep the page running until cancelled. Its failures are logged, and touch nothing else.

    `awaited` is set once the page listens or has failed. A page that is waited for keeps the
    daemon's priority.
    """
    log.info("starting the page; on a busy machine that can take a minute")
    wait_s = FIRST_RETRY_S
    while True:
        started = time.monotonic()
        try:
            ending = await _run_once(settings, database, awaited)
        except OSError as error:
            ending = f"did not start ({error})"
        if awaited:
            awaited.set()
        if time.monotonic() - started > STEADY_S:
            wait_s = FIRST_RETRY_S
        log.warning("the page %s; acquisition goes on, next try in %g s", ending, wait_s)
        await asyncio.sleep(wait_s)
        wait_s = min(2 * wait_s, LAST_RETRY_S)


async def _run_once(settings: WebSettings, database: Path, awaited: asyncio.Event | None) -> str:
    # The settings are passed on, since the station file may have changed since it was checked.
    child = await asyncio.create_subprocess_exec(
        *(sys.executable, "-P", "-m", "acqd.cli", "serve", f"--db={database}"),
        f"--supervised={settings.model_dump_json()}",
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        env={name: value for name, value in os.environ.items() if name not in NOT_INHERITED},
        process_group=0,  # out of reach of Ctrl-C, and ended together with its workers
    )
    assert child.stdin is not None
    assert child.stdout is not None
    relaying = asyncio.create_task(_relay(child.stdout, awaited))
    try:
        if not awaited:
            _give_way(child.pid)
        # Not `wait`, which also waits for workers that have inherited the pipe.
        while child.returncode is None:
            await asyncio.wait([relaying], timeout=FIRST_RETRY_S)
            if relaying.done():
                await child.wait()
    finally:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(child.pid, signal.SIGKILL)  # a change is stored whole or not at all
        child.stdin.close()
        await child.wait()
        await relaying
    code = child.returncode
    return f"ended with code {code}" if code >= 0 else f"was ended by signal {-code}"


def _give_way(pid: int) -> None:
    with suppress(ProcessLookupError):  # it has failed already, which is reported
        own = os.getpriority(os.PRIO_PROCESS, 0)
        os.setpriority(os.PRIO_PROCESS, pid, own + NICENESS)
    with suppress(OSError):  # only Linux has it
        Path(f"/proc/{pid}/oom_score_adj").write_text(str(OOM_SCORE))


async def _relay(output: asyncio.StreamReader, awaited: asyncio.Event | None) -> None:
    while chunk := await output.read(LINE_BYTES):
        for line in filter(None, chunk.decode(errors="replace").splitlines()):
            if line.startswith("http://"):
                log.info("the page is at %s", line)
                if awaited:
                    awaited.set()
            else:
                log.warning("page: %s", line)


def follow_daemon(settings_json: str) -> WebSettings:
    """In the child: end when the daemon does, however it dies."""
    threading.Thread(target=_end_with_input, daemon=True).start()
    return WebSettings.model_validate_json(settings_json)


def _end_with_input() -> None:
    while os.read(sys.stdin.fileno(), 1):
        pass
    os.killpg(os.getpid(), signal.SIGKILL)  # at once, to free the port for the next daemon
