"""Asking the running daemon: one line of JSON each way, on a socket beside its database."""

import json
import os
import socket
from contextlib import ExitStack
from enum import StrEnum
from pathlib import Path
from typing import Any

from acqd.errors import AcqdError
from acqd.store import station_lock

REPLY_LIMIT_S = 5.0  # the daemon answers from memory, so a longer silence means that it hangs
LONGEST_ADDRESS_BYTES = 100  # the system takes about this many for a socket's path


class Command(StrEnum):
    STATUS = "status"
    PAUSE = "pause"
    RESUME = "resume"
    STOP_AFTER_RUN = "stop-after-run"


class NotRunning(AcqdError):
    """No daemon runs on the database."""


def socket_path(database: Path) -> Path:
    return Path(f"{database.resolve()}-control")


def ask(database_path: Path, command: str, instrument: str | None = None) -> dict[str, Any]:
    """Give a command to one instrument or to all. The answer is the station's status after it."""
    path = socket_path(database_path)
    try:
        line = _exchange(path, json.dumps({"command": command, "instrument": instrument}))
    except PermissionError as error:
        raise AcqdError(
            f"{path}: permission denied; be the daemon's user or in its group"
        ) from error
    except OSError as error:
        if not station_lock.is_held(database_path):
            raise NotRunning(f"{database_path}: no daemon runs on this database") from error
        raise AcqdError(
            f"{database_path}: its daemon does not answer ({error.strerror or error}); "
            "it is starting or hangs, so see its log"
        ) from error
    reply: dict[str, Any] = json.loads(line)
    if "refused" in reply:
        raise AcqdError(reply["refused"])
    return reply


def _exchange(path: Path, request: str) -> bytes:
    with ExitStack() as stack:
        address = str(path)
        if len(os.fsencode(path)) > LONGEST_ADDRESS_BYTES:
            descriptor = os.open(path, os.O_PATH)
            stack.callback(os.close, descriptor)
            address = f"/proc/self/fd/{descriptor}"
        link = stack.enter_context(socket.socket(socket.AF_UNIX))
        link.settimeout(REPLY_LIMIT_S)
        link.connect(address)
        link.sendall(f"{request}\n".encode())
        line = stack.enter_context(link.makefile("rb")).readline()
    if not line.endswith(b"\n"):
        raise ConnectionError("it hung up")
    return line
