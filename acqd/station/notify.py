"""What the daemon tells systemd, by the protocol of sd_notify(3). Elsewhere it does nothing."""

import logging
import os
import socket
import time
from collections.abc import Mapping
from typing import Any

log = logging.getLogger(__name__)

FEEDS_PER_PERIOD = 4  # twice what systemd advises, so that one late turn of the loop is harmless


class Notifier:
    def __init__(self, wanted: bool = True) -> None:
        address = os.environ.get("NOTIFY_SOCKET", "") if wanted else ""
        self._address = f"\0{address[1:]}" if address.startswith("@") else address
        self._has_failed = False
        self._status = ""

    @property
    def feed_interval_s(self) -> float | None:
        """How often the watchdog wants feeding; None if there is none for this process."""
        period_us, own = os.environ.get("WATCHDOG_USEC", ""), str(os.getpid())
        if self._address and period_us.isdecimal() and os.environ.get("WATCHDOG_PID", own) == own:
            return int(period_us) / 1e6 / FEEDS_PER_PERIOD or None
        return None

    def ready(self) -> None:
        self._send("READY=1")

    def reloading(self) -> None:
        self._send(f"RELOADING=1\nMONOTONIC_USEC={time.monotonic_ns() // 1000}")

    def stopping(self) -> None:
        self._send("STOPPING=1")

    def feed(self) -> None:
        self._send("WATCHDOG=1")

    def status(self, status: Mapping[str, Any]) -> None:
        """Sum up the station's status in the line that `systemctl status` shows."""
        instruments = status["instruments"]
        parts = [f"{name}: {_doing(each)}" for name, each in instruments.items()]
        if alarms := sum(len(each["alarms"]) for each in (status, *instruments.values())):
            parts.append(f"alarms: {alarms}")
        text = ", ".join(parts)
        if text != self._status:
            self._status = text
            self._send(f"STATUS={text}")

    def _send(self, message: str) -> None:
        if not self._address:
            return
        try:
            with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as link:
                link.sendto(message.encode(errors="replace"), socket.MSG_DONTWAIT, self._address)
        except OSError as error:
            if not self._has_failed:
                log.warning("cannot notify systemd at %r: %s", self._address, error)
            self._has_failed = True
        else:
            self._has_failed = False


def _doing(instrument: Mapping[str, Any]) -> str:
    phase, state = instrument["phase"] or "closed", instrument["state"]
    return phase if state == "active" else f"{phase} ({state})"
