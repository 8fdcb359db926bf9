"""How `watch` and `replay` are told of a broker."""

from pathlib import Path
from typing import Annotated

import typer

from acqd.cli.serving import broker_address
from acqd.station.address import Address

BrokerFileOption = Annotated[
    Path | None,
    typer.Option(
        "--config", metavar="FILE", help="Take the broker, login and TLS from its mqtt table."
    ),
]


def chosen_broker(mqtt: str | None, config: Path | None) -> Address | None:
    if config is None:
        return None if mqtt is None else broker_address(mqtt)
    if mqtt is not None:  # a station's password must not go to some other broker
        raise typer.BadParameter("give --mqtt or --config, not both", param_hint="--mqtt")
    from acqd.station.broker import load_broker

    return load_broker(config)
