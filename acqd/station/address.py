"""A broker's address as people type it."""

from typing import NamedTuple, Self
from urllib.parse import urlsplit

from acqd.errors import InputError

MQTT_PORT = 1883


class Address(NamedTuple):
    host: str
    port: int = MQTT_PORT

    @classmethod
    def parse(cls, text: str) -> Self:
        """Read HOST, HOST:PORT or [IPV6]:PORT."""
        try:
            parts = urlsplit(f"//{text}")
            if parts.hostname and parts.netloc == text and "@" not in text and parts.port != 0:
                parts.hostname.encode("idna")
                return cls(parts.hostname, parts.port or MQTT_PORT)
        except ValueError:
            pass
        raise InputError(f"{text!r} is not HOST:PORT, such as 127.0.0.1:{MQTT_PORT}")

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"
