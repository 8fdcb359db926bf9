"""The daemon as a real process, with systemd's end of a notify socket."""

import os
import socket
import sqlite3
import subprocess
import sys
import threading
import time
import uuid
from contextlib import closing

from acqd.station.control import ask
from tests.support.station import PATIENCE_S, POLL_S

LAUNCH = "import sys; from acqd.cli.main import main; sys.exit(main())"


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(POLL_S)
    return result


def query(db, sql):
    with closing(sqlite3.connect(f"{db.as_uri()}?mode=ro", uri=True)) as connection:
        return connection.execute(sql).fetchall()


class Daemon:
    """`acqd run`, ready by the time the `with` block begins. `prelude` is code that runs first."""

    def __init__(self, config, prelude="", db=None):
        self.db = db or config.parent / "acqd.db"
        self.log, self.notices = [], []
        self._command = [sys.executable, "-c", f"{prelude}\n{LAUNCH}", "run"]
        self._command += ["--config", str(config), "--db", str(self.db)]

    def __enter__(self):
        self._name = f"acqd-test-{uuid.uuid4().hex}"
        self._socket = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self._socket.bind(f"\0{self._name}")
        systemd = {"NOTIFY_SOCKET": f"@{self._name}", "WATCHDOG_USEC": "200000"}
        self.process = subprocess.Popen(
            self._command, stderr=subprocess.PIPE, text=True, env=os.environ | systemd
        )
        self._threads = [threading.Thread(target=each) for each in (self._read, self._hear)]
        for thread in self._threads:
            thread.start()
        try:
            wait_until(lambda: "READY=1" in self.notices or self.process.poll() is not None)
            assert "READY=1" in self.notices, self.log
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        with self.process, self._socket:
            self.process.kill()
            self.process.wait()
            self._socket.sendto(b"", f"\0{self._name}")
            for thread in self._threads:
                thread.join()
        print(*self.log, sep="", file=sys.stderr)

    def stop(self):
        self.process.terminate()
        return self.process.wait(PATIENCE_S)

    def status(self):
        return ask(self.db, "status")

    def logged(self, text):
        return sum(text in line for line in self.log)

    def runs(self, state):
        return [run for (run,) in query(self.db, f"SELECT id FROM runs WHERE state = '{state}'")]

    def await_feeding(self):
        before = self.notices.count("WATCHDOG=1")
        wait_until(lambda: self.notices.count("WATCHDOG=1") > before + 2)

    def _read(self):
        for line in self.process.stderr:
            self.log.append(line)

    def _hear(self):
        while datagram := self._socket.recv(4096):
            self.notices += datagram.decode().splitlines()
