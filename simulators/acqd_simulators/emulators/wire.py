"""Serving an emulated device on a pty or on loopback TCP, with the faults of a real cable.

    with PtyWire(device, folder / "port") as wire:  # open wire.address
        wire.hang()  # or disconnect(), late(seconds), garble()
        wire.heal()

A wire has its own thread, so it serves synchronous tests and other processes too.
"""

import os
import select
import socket
import threading
import time
import tty
from abc import ABC, abstractmethod
from collections import deque
from contextlib import suppress
from pathlib import Path
from typing import Self

TICK_S = 0.005
READ_BYTES = 65_536


class Device:
    """What a wire serves. It is called from the wire's thread, which then holds `Wire.lock`."""

    def receive(self, data: bytes) -> bytes:
        """The answer to bytes from the host, which may be cut anywhere."""
        return b""

    def tick(self) -> bytes:
        """What it sends unasked. Called every few milliseconds."""
        return b""

    def connected(self) -> None:
        """A TCP client has come, or the pty was plugged in."""


class Wire(ABC):
    """A fault lasts until `heal`."""

    address: str

    def __init__(self, device: Device) -> None:
        self.device = device
        self.lock = threading.RLock()
        self.heard = bytearray()  # all that reached the device
        self._outgoing: deque[tuple[float, bytes]] = deque()  # each with the time when it is due
        self._hung = self._garbled = self._stopping = self._plugged = False
        self._late_s = 0.0
        self._failure: Exception | None = None
        self._thread = threading.Thread(target=self._serve, name="wire", daemon=True)

    def __enter__(self) -> Self:
        self.heal()
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping = True
        self._thread.join()
        self.disconnect()
        if self._failure:
            raise self._failure

    def hang(self) -> None:
        """Stay connected, but pass nothing either way."""
        self._hung = True

    def late(self, delay_s: float) -> None:
        """Hold back all that the device sends."""
        self._late_s = delay_s

    def garble(self) -> None:
        """Set the top bit of each byte that the device sends, other than line ends."""
        self._garbled = True

    def disconnect(self) -> None:
        with self.lock:
            if self._plugged:
                self._unplug()
            self._plugged = False
            self._outgoing.clear()

    def heal(self) -> None:
        with self.lock:
            self._hung, self._garbled, self._late_s = False, False, 0.0
            if not self._plugged:
                self._plug()
            self._plugged = True

    def _serve(self) -> None:
        try:
            while not self._stopping:
                with self.lock:
                    self._exchange()
                    watched = self._watched() if self._plugged else []
                with suppress(OSError):  # unplugged since the lock was released
                    select.select(watched, [], [], TICK_S)
        except Exception as error:
            self._failure = error

    def _exchange(self) -> None:
        received = self._read() if self._plugged else b""
        sent = self.device.tick()
        if self._hung or not self._plugged:
            return
        if received:
            self.heard += received
            sent += self.device.receive(received)
        if self._garbled:
            sent = bytes(byte if byte in b"\r\n" else byte | 0x80 for byte in sent)
        if sent:
            self._outgoing.append((time.monotonic() + self._late_s, sent))
        while self._outgoing and self._outgoing[0][0] <= time.monotonic():
            due_s, data = self._outgoing.popleft()
            if rest := data[self._write(data) :]:
                self._outgoing.appendleft((due_s, rest))
                break

    @abstractmethod
    def _plug(self) -> None: ...

    @abstractmethod
    def _unplug(self) -> None: ...

    @abstractmethod
    def _watched(self) -> list[int]: ...

    @abstractmethod
    def _read(self) -> bytes: ...

    @abstractmethod
    def _write(self, data: bytes) -> int: ...


class PtyWire(Wire):
    """A serial port. `path` is a symlink that, like udev's, follows it when it is replugged."""

    def __init__(self, device: Device, path: Path) -> None:
        super().__init__(device)
        self._path = path
        self.address = str(path)

    def _plug(self) -> None:
        # We keep the host's end open too, or ours would fail whenever the host closes the port.
        self._ours, self._hosts = os.openpty()
        tty.setraw(self._hosts)
        os.set_blocking(self._ours, False)
        self._path.symlink_to(os.ttyname(self._hosts))
        self.device.connected()

    def _unplug(self) -> None:
        self._path.unlink()
        os.close(self._ours)
        os.close(self._hosts)

    def _watched(self) -> list[int]:
        return [self._ours]

    def _read(self) -> bytes:
        try:
            return os.read(self._ours, READ_BYTES)
        except BlockingIOError:
            return b""

    def _write(self, data: bytes) -> int:
        try:
            return os.write(self._ours, data)
        except BlockingIOError:
            return 0


class TcpWire(Wire):
    """A raw socket on a free loopback port. A new client replaces the one before."""

    def __init__(self, device: Device) -> None:
        super().__init__(device)
        self.port = 0
        self._client: socket.socket | None = None

    def _plug(self) -> None:
        self._server = socket.create_server(("127.0.0.1", self.port))
        self._server.setblocking(False)
        self.port = self._server.getsockname()[1]
        self.address = f"TCPIP0::127.0.0.1::{self.port}::SOCKET"

    def _unplug(self) -> None:
        self._drop_client()
        self._server.shutdown(socket.SHUT_RDWR)  # a select under way would keep it listening
        self._server.close()

    def _drop_client(self) -> None:
        if self._client:
            self._client.close()
        self._client = None
        self._outgoing.clear()

    def _watched(self) -> list[int]:
        return [each.fileno() for each in (self._server, self._client) if each]

    def _read(self) -> bytes:
        if self._client:
            with suppress(BlockingIOError):
                with suppress(ConnectionError):
                    if data := self._client.recv(READ_BYTES):
                        # Or the host's next small write would wait 40 ms for our acknowledgement.
                        self._client.setsockopt(socket.IPPROTO_TCP, socket.TCP_QUICKACK, 1)
                        return data
                self._drop_client()
        with suppress(BlockingIOError):
            client, _ = self._server.accept()
            self._drop_client()
            client.setblocking(False)
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._client = client
            self.device.connected()
        return b""

    def _write(self, data: bytes) -> int:
        try:
            return self._client.send(data) if self._client else len(data)
        except BlockingIOError:
            return 0
        except ConnectionError:
            self._drop_client()
            return len(data)
