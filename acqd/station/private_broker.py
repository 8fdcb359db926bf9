"""A Mosquitto of our own on loopback, for the demo and the tests."""

import os
import shutil
import socket
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Self

from acqd.errors import AcqdError

HOST = "127.0.0.1"
# Packages put Mosquitto in sbin, which an ordinary user's PATH leaves out.
SBIN = ("/usr/sbin", "/usr/local/sbin", "/opt/homebrew/sbin")
PATIENCE_S = 10  # it starts and stops in milliseconds, unless the machine is swamped
POLL_S = 0.01


def find_mosquitto() -> str | None:
    return shutil.which("mosquitto", path=os.pathsep.join([*os.get_exec_path(), *SBIN]))


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind((HOST, 0))
        return int(probe.getsockname()[1])


class PrivateBroker:
    """It keeps its port when stopped and started again, and takes up changed `settings` then."""

    host = HOST

    def __init__(self, program: str) -> None:
        self.port = free_port()
        self.settings = "allow_anonymous true"  # lines of mosquitto.conf for its one listener
        self._program = program
        self._process: subprocess.Popen[bytes] | None = None

    @property
    def address(self) -> str:
        return f"{self.host}:{self.port}"

    def start(self) -> None:
        with tempfile.TemporaryDirectory(prefix="acqd-broker-") as folder:
            settings = Path(folder, "mosquitto.conf")
            settings.write_text(
                f"listener {self.port} {HOST}\n{self.settings}\n"
                "max_queued_messages 0\nset_tcp_nodelay true\n"
            )
            log = Path(folder, "log")
            with log.open("wb") as output:
                # Its own process group: Ctrl-C must not end it before the last events are out.
                self._process = subprocess.Popen(
                    [self._program, "-c", settings], stdout=output, stderr=output, process_group=0
                )
            deadline = time.monotonic() + PATIENCE_S
            while not self._listens():
                if self._process.poll() is not None or time.monotonic() > deadline:
                    self.stop()
                    said = " ".join(log.read_text().splitlines()[-1:])
                    raise AcqdError(f"{self._program} did not start on {self.address}: {said}")
                time.sleep(POLL_S)

    def stop(self) -> None:
        if self._process is not None:
            self._process.kill()  # it keeps nothing on disk
            self._process.wait(PATIENCE_S)
            self._process = None

    def _listens(self) -> bool:
        with socket.socket() as probe:
            return probe.connect_ex((HOST, self.port)) == 0

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()
