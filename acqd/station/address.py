"""A broker's address as people type it, and how a station uses that broker."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, Self
from urllib.parse import urlsplit

from acqd.errors import InputError

MQTT_PORT = 1883
MQTT_TLS_PORT = 8883
BACKLOG_LIMIT = 1_000_000  # events: two months of 50 peaks every five minutes


@dataclass(frozen=True)
class Access:
    """Where the secrets are, never the secrets. They are read for each connection."""

    username: str | None = None
    # Not shown, in case the password itself was typed there.
    password_file: Path | None = field(default=None, repr=False)
    password_credential: str | None = field(default=None, repr=False)
    tls: bool = False
    ca_file: Path | None = None
    cert_file: Path | None = None
    key_file: Path | None = None


class Address(NamedTuple):
    host: str
    port: int = MQTT_PORT
    access: Access = Access()
    backlog_limit: int = BACKLOG_LIMIT

    @classmethod
    def parse(cls, text: str) -> Self:
        """Read HOST, HOST:PORT or [IPV6]:PORT."""
        if "@" in text:  # it may hold a password, so it is not repeated
            raise InputError("this is not HOST:PORT; a login goes in the station's [mqtt] table")
        try:
            parts = urlsplit(f"//{text}")
            if parts.hostname and parts.netloc == text and parts.port != 0:
                parts.hostname.encode("idna")
                return cls(parts.hostname, parts.port or MQTT_PORT)
        except ValueError:
            pass
        raise InputError(f"{text!r} is not HOST:PORT, such as 127.0.0.1:{MQTT_PORT}")

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"
