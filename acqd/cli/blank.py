"""`acqd blank`: store a blank run in a method."""

from pathlib import Path
from typing import Annotated

import typer

from acqd.cli.files import as_run
from acqd.cli.options import DecimalOption, RateOption, TimeUnitOption, hints_of
from acqd.errors import InputError


def blank(
    path: Annotated[str, typer.Argument(metavar="FILE", help="A run without an injection.")],
    method_path: Annotated[
        Path | None, typer.Option("--method", metavar="FILE", help="The method to add it to.")
    ] = None,
    channel: Annotated[
        str | None, typer.Option(metavar="NAME", help="Which trace, if the file has several.")
    ] = None,
    rate_hz: RateOption = None,
    time_unit: TimeUnitOption = None,
    decimal: DecimalOption = None,
) -> None:
    """Print a method that subtracts a blank run from every trace.

    The blank is reduced to 257 to 512 points, and replaces any that the method holds.

    Example: acqd blank blank.cdf --method method.toml > corrected.toml
    """
    import acqd
    from acqd.integration.blank_reduction import with_blank_run

    method = acqd.Method.load(method_path) if method_path else acqd.Method()
    hints = hints_of(rate_hz, time_unit, decimal)
    traces = as_run(path, acqd.read(path, **hints.keywords)).traces
    chosen = [trace for trace in traces if channel in (None, trace.channel)]
    if len(chosen) != 1:
        names = ", ".join(trace.channel for trace in traces)
        raise InputError(f"{path} has the channels {names}; choose one with --channel")
    try:
        method = with_blank_run(method, chosen[0].time_s, chosen[0].signal)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    print(method.to_toml(), end="")
