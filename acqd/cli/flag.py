"""`acqd flag`: flag points or a range."""

from datetime import datetime
from enum import StrEnum
from typing import Annotated

import typer

from acqd.cli.changing import InstrumentOption, ReasonOption, report, writing
from acqd.cli.options import ConfigOption, StationDbOption
from acqd.cli.times import end_argument, time_argument


class Mark(StrEnum):
    F = "F"
    U = "U"
    NONE = "none"


def flag(
    run: Annotated[
        list[str] | None,
        typer.Option("--run", metavar="RUN", help="A run's id or name. May be repeated."),
    ] = None,
    at: Annotated[
        list[datetime] | None,
        typer.Option(
            metavar="TIME", parser=time_argument, help="The run that began then. May be repeated."
        ),
    ] = None,
    start: Annotated[
        datetime | None,
        typer.Option(
            "--from", metavar="TIME", parser=time_argument, help="A range's first minute."
        ),
    ] = None,
    end: Annotated[
        datetime | None,
        typer.Option(
            "--to",
            metavar="TIME",
            parser=end_argument,
            help="Its last day or minute, even to come.",
        ),
    ] = None,
    port: Annotated[
        int | None,
        typer.Option(metavar="N", min=0, max=999_999_999, help="Only this port of a range."),
    ] = None,
    compound: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Only this compound. May be repeated."),
    ] = None,
    mark: Annotated[
        Mark,
        typer.Option("--flag", case_sensitive=False, help="F leaves out, U keeps in, none clears."),
    ] = Mark.F,
    instrument: InstrumentOption = None,
    reason: ReasonOption = None,
    config: ConfigOption = None,
    db: StationDbOption = None,
) -> None:
    """Flag runs (--run, --at) or a range (--from and --to), for some compounds or all.

    Example: acqd flag --at 240924.0846 --compound ch4 --reason "door open"
    """
    from acqd.archive import flags, trail
    from acqd.calibration.range_flags import ALL, RangeFlag
    from acqd.errors import InputError
    from acqd.store import runs

    is_range = bool(start or end or port is not None)
    if is_range == bool(run or at) or (is_range and not (start and end)):
        raise typer.BadParameter("give either --run or --at, or else --from and --to (and --port)")
    names = [None if name.lower() == ALL else name for name in compound or [ALL]]
    author, letter = trail.local_author(reason), None if mark is Mark.NONE else mark.value
    with writing(config, db, create=False) as connection:
        if start and end:
            last = end - datetime.resolution
            rows = [RangeFlag(start, last, port, name, letter or Mark.F.value) for name in names]
            outcome = flags.flag_ranges(connection, rows, author, instrument, clear=not letter)
        else:
            named = [runs.find(connection, each) for each in run or ()]
            if other := [each for each in named if instrument not in (None, each.instrument)]:
                raise InputError(
                    f"run {other[0].name} is of {other[0].instrument}, not {instrument}"
                )
            ids = [each.id for each in named]
            ids += [flags.run_at(connection, time, instrument) for time in at or ()]
            points = [(run_id, name) for run_id in ids for name in names]
            outcome = flags.flag_points(connection, points, letter, author)
    report(outcome)
