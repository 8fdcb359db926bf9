"""Listening to the stations on a broker."""

import asyncio
from collections.abc import Callable

import aiomqtt

from acqd.errors import AcqdError
from acqd.station.address import Address
from acqd.station.connection import BrokerError, connect

RECONNECT_S = 1.0


async def subscribe(
    broker: Address, receive: Callable[[str, bytes], None], tell: Callable[[str], None]
) -> None:
    """Pass on topics and payloads without end. A broker that was reached once is waited for."""
    reached = False
    told: str | None = None
    while True:
        try:
            async with connect(broker) as client:
                await client.subscribe("acqd/#", qos=1)
                tell(f"Watching {broker}; Ctrl-C ends.")
                reached, told = True, None
                async for message in client.messages:
                    receive(message.topic.value, message.payload)
        except BrokerError as error:
            if not reached:
                raise
            if error.summary != told:
                tell(f"{error}; trying again.")
            told = error.summary
        except aiomqtt.MqttError as error:
            if not reached:
                raise AcqdError(f"no MQTT broker answers at {broker}: {error}") from error
            tell(f"Lost the broker at {broker}; trying again.")
        await asyncio.sleep(RECONNECT_S)
