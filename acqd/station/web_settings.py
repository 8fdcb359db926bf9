"""The `[web]` table of the station file, and the address that it names."""

import os
import re
import socket
from collections.abc import Mapping
from contextlib import suppress
from ipaddress import ip_address
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, StrictInt, model_validator

from acqd.errors import AcqdError, InputError
from acqd.station.secrets import read_secret
from acqd.validation import Settings, load_toml, validate

WEB_PORT = 8380
SHORTEST_TOKEN = 16  # nothing limits the attempts, so it must be beyond guessing
HOST_NAME = re.compile(r"[\w-]+(\.[\w-]+)*", re.ASCII)


def _check_host(host: str) -> str:
    with suppress(ValueError):
        return str(ip_address(host))
    if not HOST_NAME.fullmatch(host):
        raise ValueError("it takes a host name or IP address alone, without scheme or port")
    return host.lower()


def is_loopback(host: str) -> bool:
    with suppress(ValueError):
        return ip_address(host).is_loopback
    return host == "localhost"


Host = Annotated[str, AfterValidator(_check_host)]
Text = Annotated[str, Field(min_length=1)]


class WebSettings(Settings):
    host: Host = "127.0.0.1"
    port: StrictInt = Field(WEB_PORT, ge=0, le=65535)
    allowed_hosts: tuple[Host, ...] = ()
    token_file: Text | None = Field(None, repr=False)
    token_credential: Text | None = Field(None, repr=False)

    @model_validator(mode="before")
    @classmethod
    def _refuse_secrets(cls, table: Any) -> Any:
        """A fault of the whole table, because the message for one key repeats its value."""
        if isinstance(table, Mapping) and "token" in table:
            raise ValueError("a token does not go in this file; set token_file or token_credential")
        return table

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if self.token_file and self.token_credential:
            raise ValueError("set token_file or token_credential, not both")
        if not (is_loopback(self.host) or self.token_file or self.token_credential):
            raise ValueError(
                f"other machines can reach {self.host}, so it needs token_file or token_credential"
            )
        return self

    def beside(self, file: Path) -> Self:
        """With paths that count from the station file's folder."""
        if self.token_file is None:
            return self
        return self.model_copy(update={"token_file": str(file.parent / self.token_file)})

    def read_token(self) -> str | None:
        file = Path(self.token_file) if self.token_file else None
        token = read_secret(file, self.token_credential, "web.token")
        if token is not None and len(token := token.strip()) < SHORTEST_TOKEN:
            raise InputError(
                f"web.token_{'file' if file else 'credential'}: a token needs at least "
                f"{SHORTEST_TOKEN} characters; make one with: openssl rand -hex 16"
            )
        return token


def load_web(file: Path) -> WebSettings:
    """Only this table is read, so that a faulty instrument does not keep the page away."""
    return validate(WebSettings, load_toml(file).get("web", {}), str(file), "web").beside(file)


def page_url(host: str, port: int) -> str:
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"


def listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else "no such host"
        raise AcqdError(
            f"the page cannot listen on {host} port {port}: {cause}; "
            "choose another with --port, or in the station file's [web] table"
        ) from error
    # Connections inherit this. Without it, a small answer waits 40 ms behind its headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
