"""One connection to a broker, with its login and TLS, and failures in plain words."""

import asyncio
import logging
import socket
import ssl
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from typing import NoReturn

import aiomqtt
from aiomqtt.exceptions import MqttConnectError

from acqd.errors import AcqdError
from acqd.station.address import Access, Address
from acqd.station.secrets import read_secret

REPLY_LIMIT_S = 5.0  # a broker that is silent for this long counts as lost
KEEPALIVE_S = 30  # the broker sends the last will after one and a half of these


class BrokerError(AcqdError):
    """`summary` is the same for as long as the fault is, whatever its detail."""

    def __init__(self, summary: str, detail: str) -> None:
        super().__init__(f"{summary}: {detail}")
        self.summary = summary


class _Complaints(logging.Logger):
    """paho tells a late TLS failure only to its log, and would print it at every attempt."""

    last: str | None = None

    def handle(self, record: logging.LogRecord) -> None:
        self.last = record.getMessage()


@asynccontextmanager
async def connect(
    broker: Address, identifier: str | None = None, will: aiomqtt.Will | None = None
) -> AsyncIterator[aiomqtt.Client]:
    """Raises BrokerError if no connection is made, and MqttError if it is lost later."""
    password, context = await asyncio.to_thread(_secrets, broker)
    complaints = _Complaints("mqtt", logging.ERROR)
    client = aiomqtt.Client(
        broker.host,
        broker.port,
        username=broker.access.username,
        password=password,
        tls_context=context,
        identifier=identifier,
        will=will,
        logger=complaints,
        timeout=REPLY_LIMIT_S,
        keepalive=KEEPALIVE_S,
        socket_options=[(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)],
    )
    async with AsyncExitStack() as stack:
        try:
            await stack.enter_async_context(client)
        except aiomqtt.MqttError as error:
            raise _explain(broker, error, complaints.last) from None
        yield client


def _explain(broker: Address, error: aiomqtt.MqttError, complaint: str | None) -> BrokerError:
    cause, access = error.__context__, broker.access
    if isinstance(error, MqttConnectError):
        who = f"the user {access.username}" if access.username else "a login without a user name"
        return BrokerError(
            f"the broker at {broker} refused {who}",
            f"{error.rc}; check mqtt.username and the password",
        )
    if isinstance(cause, ssl.SSLCertVerificationError):
        return BrokerError(
            f"the certificate of the broker at {broker} is not trusted",
            f"{cause.verify_message.rstrip('.')}; check mqtt.ca_file, mqtt.host and the clock",
        )
    if access.tls and (complaint or isinstance(cause, ssl.SSLError | ConnectionResetError)):
        return BrokerError(
            f"the broker at {broker} refused the TLS connection",
            f"{complaint or error}; check mqtt.cert_file, and that this port takes TLS",
        )
    advice = "; if this port takes TLS, set mqtt.tls" if complaint else ""
    return BrokerError(f"no MQTT broker answers at {broker}", f"{complaint or error}{advice}")


def _secrets(broker: Address) -> tuple[str | None, ssl.SSLContext | None]:
    access = broker.access
    try:
        password = read_secret(access.password_file, access.password_credential, "mqtt.password")
        return password, _tls(access) if access.tls else None
    except AcqdError as error:
        raise BrokerError(f"cannot log in to the broker at {broker}", str(error)) from None


def _tls(access: Access) -> ssl.SSLContext:
    try:
        context = ssl.create_default_context(cafile=access.ca_file)
    except OSError as error:
        raise AcqdError(f"mqtt.ca_file {access.ca_file}: {_unusable(error)}") from None
    if access.cert_file:
        try:
            context.load_cert_chain(access.cert_file, access.key_file, _refuse_passphrase)
        except OSError as error:
            files = f"mqtt.cert_file {access.cert_file} with its key (mqtt.key_file)"
            raise AcqdError(f"{files}: {_unusable(error)}") from None
    return context


def _unusable(error: OSError) -> str | None:
    if not isinstance(error, ssl.SSLError):
        return error.strerror
    return "they do not match" if error.reason == "KEY_VALUES_MISMATCH" else "not in PEM format"


def _refuse_passphrase() -> NoReturn:
    """OpenSSL would wait for one at the terminal."""
    raise AcqdError("mqtt.key_file has a passphrase; store it without, readable by acqd alone")
