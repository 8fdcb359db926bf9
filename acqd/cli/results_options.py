"""The options of `acqd results`."""

from collections.abc import Sequence
from datetime import datetime
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from acqd.cli.times import end_argument, time_argument


class Layout(StrEnum):
    TABLE = "table"
    JSON = "json"
    CSV = "csv"
    GCWERKS = "gcwerks"


class Mean(StrEnum):
    HOURLY = "hourly"
    DAILY = "daily"
    TANK = "tank"


Since = Annotated[
    datetime | None,
    typer.Option("--from", metavar="TIME", parser=time_argument, help="From this time on (UTC)."),
]
Until = Annotated[
    datetime | None,
    typer.Option(
        "--to",
        metavar="TIME",
        parser=end_argument,
        help="Up to and including this day or minute (UTC).",
    ),
]
Instrument = Annotated[
    str | None, typer.Option("--instrument", metavar="NAME", help="Only this instrument's.")
]
Compounds = Annotated[
    list[str] | None,
    typer.Option("--compound", metavar="NAME", help="Only this compound; may be repeated."),
]
Types = Annotated[
    list[str] | None,
    typer.Option("--type", metavar="TYPE,...", help="Only air, std, cal, zero, blank or tank."),
]
Ports = Annotated[
    list[str] | None, typer.Option("--port", metavar="N,...", help="Only these ports.")
]
Flags = Annotated[
    list[str] | None,
    typer.Option("--flag", metavar="FLAG,...", help="Only F, U, * (filtered), ? (unfit) or none."),
]
Variables = Annotated[
    list[str] | None,
    typer.Option(
        "--variable",
        metavar="NAME,...",
        help="Further variables, such as norm_height, or all. Also what to average or to plot.",
    ),
]
Means = Annotated[
    Mean | None,
    typer.Option("--mean", help="Means, without flagged points; tank assigns each tank its value."),
]
Precision = Annotated[
    bool, typer.Option("--precision", help="The scatter of each day's standards.")
]
Plot = Annotated[
    Path | None, typer.Option("--plot", metavar="PNG", help="Also draw them against time.")
]
Form = Annotated[
    Layout,
    typer.Option(
        "--format", help="json is one object a line; gcwerks is the .C or the precisions layout."
    ),
]


def words(given: Sequence[str] | None) -> list[str]:
    """An option's values, whether repeated or joined by commas."""
    return [word.strip() for each in given or () for word in each.split(",")]


def choices(given: Sequence[str] | None, allowed: Sequence[str], option: str) -> list[str]:
    spellings = {choice.lower(): choice for choice in allowed}
    for word in words(given):
        if word.lower() not in spellings:
            raise typer.BadParameter(f"{word!r} is none of {', '.join(allowed)}", param_hint=option)
    return [spellings[word.lower()] for word in words(given)]


def port_numbers(given: Sequence[str] | None) -> list[int]:
    for word in words(given):
        if not word.isdecimal() or int(word[:20]).bit_length() > 32:
            raise typer.BadParameter(f"{word!r} is not a port's number", param_hint="--port")
    return [int(word) for word in words(given)]
