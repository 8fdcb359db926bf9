"""`acqd watch`: a station's events as they happen."""

import json
import sys
from collections.abc import Callable
from functools import partial
from typing import Annotated, Any, TypeAlias

import typer

from acqd.cli.broker_options import BrokerFileOption, chosen_broker
from acqd.cli.live import EventPrinter
from acqd.cli.options import FormatOption
from acqd.cli.output import Format, complain, csv_printer, print_json
from acqd.station.address import Address

Printer: TypeAlias = Callable[[dict[str, Any]], None]


def watch(
    mqtt: Annotated[
        str | None, typer.Option(metavar="HOST:PORT", help="The broker; 127.0.0.1:1883 if unset.")
    ] = None,
    config: BrokerFileOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Show the live events of every station on a broker, until Ctrl-C.

    A run's concentrations follow its end, and come again once they are final.
    JSON gives each event with its topic; CSV gives the peaks alone.

    Example: acqd watch --mqtt 127.0.0.1:1883
    """
    import asyncio

    from acqd.station.subscriber import subscribe

    broker = chosen_broker(mqtt, config) or Address("127.0.0.1")
    asyncio.run(subscribe(broker, partial(_receive, _printer(form)), complain))


def _receive(show: Printer, topic: str, text: bytes) -> None:
    if not text:  # it only clears a retained message
        return
    try:
        show({"topic": topic, **json.loads(text)})
    except (LookupError, TypeError, ValueError, AttributeError):
        complain(f"{topic}: not an event of acqd: {text[:80]!r}")
    sys.stdout.flush()


def _printer(form: Format) -> Printer:
    if form is Format.JSON:
        return print_json
    return _peak_rows() if form is Format.CSV else partial(_print_line, EventPrinter())


def _print_line(printer: EventPrinter, event: dict[str, Any]) -> None:
    source, _, kind = event["topic"].removeprefix("acqd/").rpartition("/")
    printer.show(source, kind, event)


def _peak_rows() -> Printer:
    from acqd.integration.results import Peak

    columns = ["topic", "id", "time", "run", "channel", *Peak._fields]
    write = csv_printer()
    write(columns)

    def print_row(event: dict[str, Any]) -> None:
        if event["topic"].endswith("/peak"):
            write(map(event.get, columns))

    return print_row
