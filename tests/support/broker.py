"""A real Mosquitto on a free loopback port, and a real subscriber."""

import json
import os
import subprocess
import threading
import uuid

import pytest

from acqd.station.private_broker import PrivateBroker, find_mosquitto

PATIENCE_S = 30


@pytest.fixture
def broker():
    """A running broker with `.host`, `.port`, `.address`, `.stop()` and `.start()`."""
    program = find_mosquitto()
    if program is None:
        give_up = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        give_up("needs Mosquitto: apt install mosquitto mosquitto-clients")
    with PrivateBroker(program) as running:
        yield running


class Subscriber:
    """mosquitto_sub on `acqd/#`, subscribed by the time the `with` block begins."""

    def __init__(self, broker):
        self.messages = []  # (topic, payload)
        self._at = ["-h", broker.host, "-p", str(broker.port), "-q", "1"]
        self._marks = set()
        self._arrival = threading.Condition()

    def __enter__(self):
        command = ["mosquitto_sub", *self._at, "-v", "-t", "acqd/#", "-t", "mark"]
        self._process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
        self._thread = threading.Thread(target=self._listen)
        self._thread.start()
        self.catch_up()
        return self

    def __exit__(self, *_):
        with self._process:
            self._process.kill()
            self._thread.join()

    def catch_up(self):
        """Wait for everything that the broker has accepted so far."""
        mark = uuid.uuid4().hex
        subprocess.run(["mosquitto_pub", *self._at, "-r", "-t", "mark", "-m", mark], check=True)
        self.wait_for(lambda: mark in self._marks)

    def wait_for(self, condition):
        with self._arrival:
            assert self._arrival.wait_for(condition, PATIENCE_S), self.messages

    def payloads(self, *kinds):
        return [payload for topic, payload in self.messages if topic.split("/")[-1] in kinds]

    def _listen(self):
        for line in self._process.stdout:
            topic, text = line.rstrip("\n").split(" ", 1)
            with self._arrival:
                if topic == "mark":
                    self._marks.add(text)
                else:
                    self.messages.append((topic, json.loads(text)))
                self._arrival.notify_all()
