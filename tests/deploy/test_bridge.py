"""The shipped Mosquitto files, with only addresses and TLS changed for loopback."""

import getpass
import re
import socket
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

from acqd.station.private_broker import find_mosquitto, free_port
from tests.support.broker import PATIENCE_S

DEPLOY = Path(__file__).parents[2] / "deploy"
EVENTS = [str(number) for number in range(1500)]  # more than Mosquitto queues by default


@contextmanager
def mosquitto(folder, port, settings):
    folder.mkdir(exist_ok=True)
    file = folder / "mosquitto.conf"
    file.write_text(f"user {getpass.getuser()}\npersistence_location {folder}/\n{settings}")
    with subprocess.Popen([find_mosquitto(), "-c", file]) as process:
        try:
            deadline = time.monotonic() + PATIENCE_S
            while not listens(port):
                assert process.poll() is None
                assert time.monotonic() < deadline
                time.sleep(0.01)
            yield
        finally:
            process.terminate()


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def client(program, port, *arguments, text=None):
    command = [program, "-h", "127.0.0.1", "-p", str(port), "-q", "1", *arguments]
    done = subprocess.run(
        command, input=text, capture_output=True, text=True, timeout=PATIENCE_S, check=True
    )
    return done.stdout.split()


def test_events_outlast_an_absent_centre_and_a_restart(tmp_path, broker):
    near, far = free_port(), free_port()
    base = (DEPLOY / "mosquitto.conf").read_text()
    bridge = (DEPLOY / "mosquitto-bridge.conf").read_text()
    bridge, changed = re.subn(r"(?m)^address .*", f"address 127.0.0.1:{far}", bridge)
    assert changed == 1
    bridge = re.sub(r"(?m)^bridge_capath .*", "", bridge)
    station = tmp_path / "station", near, base.replace("1883", str(near)) + bridge
    centre = tmp_path / "centre", far, base.replace("1883", str(far))
    archive = "mosquitto_sub", far, "-c", "-i", "archive", "-t", "acqd/#"

    def publish(events):
        client("mosquitto_pub", near, "-t", "acqd/s/gc1/peak", "-l", text="\n".join(events) + "\n")

    with mosquitto(*centre):
        client(*archive, "-E")
    with mosquitto(*station):  # it has never reached the centre
        publish(EVENTS[:1200])
    with mosquitto(*station):
        publish(EVENTS[1200:1400])
    with mosquitto(*centre), mosquitto(*station):
        publish(EVENTS[1400:])
        # New events can overtake the queue while the bridge reconnects.
        assert sorted(client(*archive, "-C", str(len(EVENTS))), key=int) == EVENTS
