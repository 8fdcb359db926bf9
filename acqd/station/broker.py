"""The `[mqtt]` table of the station file, and a trial of the broker that it names."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, StrictBool, StrictInt, model_validator

from acqd.errors import AcqdError, InputError
from acqd.station.address import BACKLOG_LIMIT, MQTT_PORT, MQTT_TLS_PORT, Access, Address
from acqd.validation import Settings, load_toml, validate

SMALLEST_BACKLOG_LIMIT = 100  # less would not hold the events of one busy run

Text = Annotated[str, Field(min_length=1)]


def _check_host(host: str) -> str:
    try:
        if Address.parse(str(Address(host))):
            return host
    except InputError:
        pass
    raise ValueError("it takes a host name or IP address alone; the port has its own key")


class MqttSettings(Settings):
    host: Annotated[str, AfterValidator(_check_host)] = "127.0.0.1"
    port: StrictInt | None = Field(None, ge=1, le=65535)
    signal: StrictBool = False
    username: Text | None = None
    password_file: Text | None = Field(None, repr=False)
    password_credential: Text | None = Field(None, repr=False)
    tls: StrictBool | None = None
    ca_file: Text | None = None
    cert_file: Text | None = None
    key_file: Text | None = None
    backlog_limit: StrictInt = Field(BACKLOG_LIMIT, ge=SMALLEST_BACKLOG_LIMIT)

    @model_validator(mode="before")
    @classmethod
    def _refuse_secrets(cls, table: Any) -> Any:
        """A fault of the whole table, because the message for one key repeats its value."""
        if isinstance(table, Mapping) and ("password" in table or "@" in str(table.get("host"))):
            raise ValueError(
                "a password does not go in this file, nor a login in host; "
                "set username, and password_file or password_credential"
            )
        return table

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if self.password_file and self.password_credential:
            raise ValueError("set password_file or password_credential, not both")
        if (self.password_file or self.password_credential) and not self.username:
            raise ValueError("a password needs a username")
        if self.key_file and not self.cert_file:
            raise ValueError("key_file needs cert_file")
        if self.tls is False and (self.ca_file or self.cert_file):
            raise ValueError("ca_file and cert_file need TLS; take out tls = false")
        return self


def resolve_broker(settings: MqttSettings, file: Path) -> Address:
    """No secret is read here, so someone who may not read them can still load the station file."""

    def beside(name: str | None) -> Path | None:
        return None if name is None else file.parent / name

    access = Access(
        settings.username,
        beside(settings.password_file),
        settings.password_credential,
        bool(settings.tls or settings.ca_file or settings.cert_file),
        beside(settings.ca_file),
        beside(settings.cert_file),
        beside(settings.key_file),
    )
    port = settings.port or (MQTT_TLS_PORT if access.tls else MQTT_PORT)
    return Address(settings.host, port, access, settings.backlog_limit)


def load_broker(file: Path) -> Address:
    """The broker of a station file. The file needs nothing but its `[mqtt]` table."""
    table = load_toml(file).get("mqtt")
    if not isinstance(table, Mapping):
        raise InputError(f"{file}: it names no broker; add an [mqtt] table")
    return resolve_broker(validate(MqttSettings, table, str(file), "mqtt"), file)


async def probe(address: Address) -> None:
    """Log in and leave, or raise AcqdError. It has no will, no fixed name and publishes nothing."""
    from aiomqtt import MqttError

    from acqd.station.connection import connect

    try:
        async with connect(address):
            pass
    except MqttError as error:
        raise AcqdError(f"the broker at {address} dropped the connection: {error}") from error
