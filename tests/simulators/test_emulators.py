"""The emulators, as a client other than our links sees them."""

import socket

import serial

from acqd_simulators.bench import simulated_gc
from acqd_simulators.emulators.dataq import DataqEmulator
from acqd_simulators.emulators.gc_output import GcOutput
from acqd_simulators.emulators.truevolt import TruevoltEmulator
from acqd_simulators.emulators.wire import PtyWire, TcpWire


def test_a_34461a_has_no_timer_and_sends_readings_as_a_block():
    with (
        TcpWire(TruevoltEmulator(GcOutput(simulated_gc(), 100), "34461A")) as wire,
        socket.create_connection(("127.0.0.1", wire.port), 30) as client,
        client.makefile("rb") as replies,
    ):

        def ask(commands):
            client.sendall(commands)
            return replies.readline()

        assert ask(b"SAMP:SOUR TIM\nSYST:ERR?\n") == b'-113,"Undefined header"\n'
        assert ask(b"SAMP:COUN 3\nINIT\nSYST:ERR?\n") == b'+0,"No error"\n'
        while ask(b"DATA:POIN?\n") != b"+3\n":
            pass
        block = ask(b"R?\n")
        assert (block[:4], len(block)) == (b"#247", 4 + 47 + 1)
        assert ask(b"R?\n") == b"#10\n"


def test_a_pty_garbles_vanishes_and_returns_under_the_same_name(tmp_path):
    with PtyWire(DataqEmulator(GcOutput(simulated_gc())), tmp_path / "tty") as wire:

        def model():
            with serial.Serial(wire.address, timeout=30) as port:
                port.write(b"info 1\r")
                return port.read_until(b"\r")

        wire.garble()
        assert not model().isascii()
        wire.disconnect()
        assert not (tmp_path / "tty").exists()
        wire.heal()
        assert model() == b"info 1 2108\r"
