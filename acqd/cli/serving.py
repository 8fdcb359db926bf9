"""What the commands that run a station share: the log, the signals and the exit code."""

import math
import os
import signal
import sys
from contextlib import suppress
from typing import TYPE_CHECKING, Annotated

import typer

from acqd.errors import InputError
from acqd.station.address import Address

if TYPE_CHECKING:
    from acqd.station.config import StationConfig
    from acqd.station.feed import Listener, Message
    from acqd.station.outcome import Outcome

SpeedOption = Annotated[str, typer.Option("--speed", metavar="N|max", help="Times real time.")]


def parse_speed(text: str) -> float | None:
    if text == "max":
        return None
    with suppress(ValueError):
        if 0 < float(text) < math.inf:
            return float(text)
    raise typer.BadParameter(f"{text!r} is not a number above 0, or max", param_hint="--speed")


def broker_address(text: str) -> Address:
    try:
        return Address.parse(text)
    except InputError as error:
        raise typer.BadParameter(str(error), param_hint="--mqtt") from error


def serve(config: "StationConfig", listener: "Listener | None" = None) -> "Outcome":
    """Run the station until its sources end or a signal stops it.

    With a listener to show the events, only warnings are logged.
    """
    import asyncio
    import logging

    handler = logging.StreamHandler(sys.stderr)
    clock = "" if "JOURNAL_STREAM" in os.environ else "%(asctime)s "  # the journal adds its own
    handler.setFormatter(logging.Formatter(f"{clock}%(levelname)s %(message)s"))
    logs = [logging.getLogger(package) for package in ("acqd", "acqd_drivers")]
    for log in logs:
        log.setLevel(logging.WARNING if listener else logging.INFO)
        log.addHandler(handler)
    try:
        return asyncio.run(_serve(config, listener))
    finally:
        for log in logs:
            log.removeHandler(handler)


async def _serve(config: "StationConfig", listener: "Listener | None") -> "Outcome":
    import asyncio

    from acqd.station.daemon import Station

    station = Station(config)
    for number in (signal.SIGTERM, signal.SIGINT):
        asyncio.get_running_loop().add_signal_handler(number, station.stop)
    # Without a file to read, a hang-up can only mean that the terminal has gone.
    hang_up = station.reload if config.file else station.stop
    if config.file or signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN:  # as under nohup
        asyncio.get_running_loop().add_signal_handler(signal.SIGHUP, hang_up)

    def show(message: "Message") -> None:
        try:
            if listener:
                listener(message)
        except BrokenPipeError:  # nobody is reading any more
            station.stop()

    with station.feed.listening(show):
        return await station.run()
