"""The daemon's end of the control socket."""

import asyncio
import json
import logging
import os
import socket
from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, TypeAlias

from acqd.errors import AcqdError
from acqd.station.control import LONGEST_ADDRESS_BYTES, Command, socket_path

log = logging.getLogger(__name__)

MODE = 0o660  # the daemon's user and group
REQUEST_LIMIT_S = 1.0  # clients are served in turn, so a silent one must soon give way
LONGEST_REQUEST_BYTES = 4096

Obey: TypeAlias = Callable[[Command, str | None], Mapping[str, Any]]


def listen(database: Path, stack: ExitStack) -> socket.socket | None:
    """Open the socket until `stack` ends. Hold the station lock: it replaces what is there."""
    path = socket_path(database)
    listener = stack.enter_context(socket.socket(socket.AF_UNIX))
    try:
        _bind(listener, path)
    except OSError as error:
        log.error("%s: %s; acquiring without status, pause, resume and stop", path, error)
        return None
    stack.callback(path.unlink, missing_ok=True)
    listener.setblocking(False)
    listener.listen()
    return listener


async def answer(listener: socket.socket, obey: Obey) -> None:
    """Serve until cancelled."""
    loop = asyncio.get_running_loop()
    while True:
        try:
            link, _ = await loop.sock_accept(listener)
        except OSError as error:
            log.warning("the control socket failed: %s", error)
            await asyncio.sleep(REQUEST_LIMIT_S)
            continue
        with link, suppress(OSError):  # the client has left, or is silent
            async with asyncio.timeout(REQUEST_LIMIT_S):
                await loop.sock_sendall(link, _reply(await _request(link), obey).encode() + b"\n")


def _bind(listener: socket.socket, path: Path) -> None:
    if len(os.fsencode(path)) <= LONGEST_ADDRESS_BYTES:
        path.unlink(missing_ok=True)
        listener.bind(str(path))
    else:  # under a short name first, reached through the folder's descriptor
        short = path.with_name(f".acqd-{os.urandom(8).hex()}")
        folder = os.open(path.parent, os.O_PATH)
        try:
            listener.bind(f"/proc/self/fd/{folder}/{short.name}")
        finally:
            os.close(folder)
        short.replace(path)
    path.chmod(MODE)  # nobody can connect before `listen`


async def _request(link: socket.socket) -> bytes:
    line = b""
    while b"\n" not in line and len(line) < LONGEST_REQUEST_BYTES:
        if not (more := await asyncio.get_running_loop().sock_recv(link, LONGEST_REQUEST_BYTES)):
            break
        line += more
    return line


def _reply(line: bytes, obey: Obey) -> str:
    try:
        request = json.loads(line)
        command, instrument = Command(request["command"]), request.get("instrument")
    except (ValueError, KeyError, TypeError, RecursionError):
        return json.dumps({"refused": f"not a command; the daemon takes {', '.join(Command)}"})
    try:
        return json.dumps(obey(command, instrument))
    except AcqdError as error:
        return json.dumps({"refused": str(error)})
    except Exception as error:  # a question must never end the acquisition
        log.exception("the command %s failed", command)
        return json.dumps({"refused": f"{command} failed: {error!r}; see the daemon's log"})
